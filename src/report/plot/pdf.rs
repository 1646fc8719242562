//! A plot as a PDF file of one page, with its font embedded, as publishers ask.

use svg2pdf::usvg::{Options, Tree};
use svg2pdf::{ConversionOptions, PageOptions};

use super::Plot;

/// The font that is built in has Latin, Greek, Cyrillic and the usual signs, all of which lie below this.
const FIRST_UNCOVERED: char = '\u{2e80}';

impl Plot {
    pub fn pdf(&self) -> Result<Vec<u8>, String> {
        let mut options = Options::default();
        let fonts = options.fontdb_mut();
        fonts.load_font_data(dejavu::sans_condensed::regular().into());
        let family = fonts.faces().find_map(|face| face.families.first()).map(|(name, _)| name.clone());
        fonts.set_sans_serif_family(family.unwrap_or_default());
        if self.svg.contains(|character| character >= FIRST_UNCOVERED) {
            fonts.load_system_fonts();
        }
        let tree = Tree::from_str(&self.svg, &options).map_err(|cause| cause.to_string())?;
        svg2pdf::to_pdf(&tree, ConversionOptions::default(), PageOptions::default())
            .map_err(|cause| cause.to_string())
    }
}
