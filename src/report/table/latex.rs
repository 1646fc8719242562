//! A table in LaTeX with booktabs' rules, to `\input` into a paper.

use std::io::{self, Write};

use super::{Entry, NO_FIGURE, Table, printable};

/// More rows than this do not fit a page, and go in a `longtable`.
const PAGE_ROWS: usize = 40;

/// The command for a Greek letter or a sign that LaTeX has only in mathematics.
fn symbol(character: char) -> Option<&'static str> {
    const SYMBOLS: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi \
        πpi ρrho σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi \
        ΩOmega ≤leq ≥geq ≠neq ≈approx ∞infty";
    let mut names = SYMBOLS.split(' ').filter(|_| !character.is_ascii());
    names.find_map(|symbol| symbol.strip_prefix(character))
}

/// Text that prints as itself, also in LaTeX's default font encoding.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for character in printable(text).chars() {
        match character {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => escaped.extend(['\\', character]),
            // These are special after `\\`, or form ligatures.
            '[' | ']' | '*' => escaped.extend(['{', character, '}']),
            '-' | '\'' | ',' if escaped.ends_with(character) => escaped.extend(['{', '}', character]),
            '\\' => escaped.push_str(r"\textbackslash{}"),
            '^' => escaped.push_str(r"\textasciicircum{}"),
            '~' => escaped.push_str(r"\textasciitilde{}"),
            '<' => escaped.push_str(r"\textless{}"),
            '>' => escaped.push_str(r"\textgreater{}"),
            '|' => escaped.push_str(r"\textbar{}"),
            '"' => escaped.push_str(r"\texttt{\char34}"),
            '`' => escaped.push_str(r"\`{}"),
            _ => match symbol(character) {
                Some(name) => escaped.push_str(&format!(r"$\{name}$")),
                None => escaped.push(character),
            },
        }
    }
    escaped
}

fn write_rows(entries: &[Entry], out: &mut dyn Write) -> io::Result<()> {
    for (cells, is_published) in entries.iter().flat_map(Entry::rows) {
        let cell = |cell: &String| match cell.as_str() {
            NO_FIGURE => "--".into(),
            text if is_published && !text.is_empty() => format!(r"\textit{{{}}}", escaped(text)),
            text => escaped(text),
        };
        writeln!(out, r"{} \\", cells.iter().map(cell).collect::<Vec<_>>().join(" & "))?;
    }
    Ok(())
}

fn write_headings(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, r"\toprule")?;
    let (mut spans, mut rules, mut first) = (Vec::new(), String::new(), 1);
    for (heading, count) in &table.spans {
        spans.push(format!(r"\multicolumn{{{count}}}{{c}}{{{}}}", escaped(heading)));
        if !heading.is_empty() {
            rules += &format!(r"\cmidrule(lr){{{first}-{}}}", first + count - 1);
        }
        first += count;
    }
    if !spans.is_empty() {
        writeln!(out, "{} \\\\\n{rules}", spans.join(" & "))?;
    }
    write_rows(&[table.headings.clone().into()], out)?;
    writeln!(out, r"\midrule")
}

pub(crate) fn write_latex(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let is_long = table.body.iter().chain(&table.totals).flat_map(Entry::rows).count() > PAGE_ROWS;
    let columns = "l".repeat(table.labels) + &"r".repeat(table.headings.len() - table.labels);
    let size = match table.headings.len() {
        ..=9 => r"\small",
        10..=13 => r"\footnotesize\setlength{\tabcolsep}{4pt}",
        _ => r"\scriptsize\setlength{\tabcolsep}{3pt}",
    };
    let caption = format!(r"\caption{{{}}}", escaped(&table.caption));
    if is_long {
        writeln!(out, "% Needs \\usepackage{{booktabs,longtable}}.\n\\begingroup{size}")?;
        writeln!(out, "\\begin{{longtable}}{{{columns}}}\n{caption} \\\\")?;
        for end in [r"\endfirsthead", r"\endhead"] {
            write_headings(table, out)?;
            writeln!(out, "{end}")?;
        }
    } else {
        writeln!(out, "% Needs \\usepackage{{booktabs}}.\n\\begin{{table}}[htbp]\n\\centering\n{caption}")?;
        writeln!(out, "\\smallskip{size}\n\\begin{{tabular}}{{{columns}}}")?;
        write_headings(table, out)?;
    }
    write_rows(&table.body, out)?;
    if !table.totals.is_empty() {
        writeln!(out, r"\midrule")?;
        write_rows(&table.totals, out)?;
    }
    writeln!(out, "\\bottomrule\n\\end{{{}}}", if is_long { "longtable" } else { "tabular" })?;
    writeln!(out, r"\par\smallskip\raggedright\scriptsize")?;
    table.notes.iter().try_for_each(|note| writeln!(out, r"{}\par", escaped(note)))?;
    writeln!(out, "{}", if is_long { r"\endgroup" } else { r"\end{table}" })
}
