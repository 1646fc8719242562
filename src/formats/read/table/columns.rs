//! What the heading of a column says: its kind, and perhaps its unit.

use crate::formats::text::error::{Fault, quoted};
use crate::formats::text::lines::{is_among, key_of, mentions};
use crate::formats::text::units::{Quantity, Unit};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Column {
    Id,
    X,
    Y,
    Latitude,
    Longitude,
    Demand,
    Opens,
    Closes,
    Service,
    Penalty,
    /// The vehicle types that may serve a customer.
    AllowedTypes,
    Capacity,
    Vehicles,
    Name,
    /// An address, which stands in for a name.
    Place,
    /// What kind of stop it is.
    Role,
    Note,
}

/// The headings of each column, in small letters without spaces or punctuation.
const HEADINGS: [(Column, &str); 17] = [
    (
        Column::Id,
        "id i no nr number index idx node nodeid nodeno customer customerid customerno customernumber cust \
         custno custid stop stopid locationid orderid",
    ),
    (Column::X, "x xcoord xcoordinate coordx xpos posx cx easting"),
    (Column::Y, "y ycoord ycoordinate coordy ypos posy cy northing"),
    (Column::Latitude, "lat latitude"),
    (Column::Longitude, "lon lng long longitude"),
    (Column::Demand, "demand demands quantity qty load weight volume q d dem"),
    (
        Column::Opens,
        "ready readytime earliest earliesttime earliestarrival earlieststart open opens opentime openingtime \
         start starttime twstart twearly twopen windowstart timewindowstart e a",
    ),
    (
        Column::Closes,
        "due duedate duetime latest latesttime latestarrival lateststart close closes closetime closingtime \
         end endtime deadline twend twlate twclose windowend timewindowend l b",
    ),
    (Column::Service, "service servicetime serviceduration s"),
    (Column::Penalty, "penalty penalties prize profit droppenalty skippenalty"),
    (
        Column::AllowedTypes,
        "vehicletype vehicletypes allowedtypes allowedvehicles allowedvehicletypes permittedvehicles",
    ),
    (Column::Capacity, "capacity vehiclecapacity truckcapacity"),
    (Column::Vehicles, "vehicles numvehicles numberofvehicles trucks"),
    (Column::Name, "name customername label"),
    (Column::Place, "address city location"),
    (Column::Role, "type kind role nodetype stoptype"),
    (Column::Note, "comment comments note notes remark remarks description"),
];

/// Words that make a penalty one for being early or late.
const SOFT_WORDS: &str = "soft late lateness early earliness tardiness delay";
/// Words in the headings of other problems, with the name of what they add.
const OTHER_PROBLEMS: [(&str, &str); 3] = [
    ("pickup pickups backhaul linehaul", "pickups"),
    (SOFT_WORDS, "soft time windows"),
    ("release", "release times"),
];

/// The two ways to give a point, each with its eastward axis first.
pub(super) const PLANE: [Column; 2] = [Column::X, Column::Y];
pub(super) const GLOBE: [Column; 2] = [Column::Longitude, Column::Latitude];

impl Column {
    /// Whether it holds words for people, which any number of columns may.
    pub fn is_text(self) -> bool {
        matches!(self, Self::Name | Self::Place | Self::Role | Self::Note)
    }

    pub fn has_figures(self) -> bool {
        !matches!(self, Self::Id | Self::AllowedTypes) && !self.is_text()
    }

    /// Whether its figures may have a thousands separator, as degrees cannot.
    pub fn may_group_digits(self) -> bool {
        self.has_figures() && !GLOBE.contains(&self)
    }

    /// Whether a row may end before it.
    pub fn may_be_cut_off(self) -> bool {
        self.is_text() || matches!(self, Self::Penalty | Self::AllowedTypes | Self::Capacity | Self::Vehicles)
    }

    pub fn quantity(self) -> Option<Quantity> {
        match self {
            Self::X | Self::Y => Some(Quantity::Length),
            Self::Demand | Self::Capacity => Some(Quantity::Load),
            Self::Opens | Self::Closes | Self::Service => Some(Quantity::Time),
            _ => None,
        }
    }

    fn named(name: &str) -> Option<Self> {
        let key = key_of(name);
        HEADINGS.iter().find(|(_, names)| is_among(&key, names)).map(|&(column, _)| column)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Heading {
    pub column: Column,
    pub unit: Option<Unit>,
}

impl Heading {
    /// Reads a heading such as `Service time`, `service (s)` or `service_in_minutes`.
    pub fn of(text: &str) -> Option<Self> {
        let (name, bracketed) = text.split_once(['(', '[', '（']).unwrap_or((text, ""));
        let with_unit =
            |column: Column, unit| Self { column, unit: column.quantity().and_then(|q| q.unit(unit)) };
        if let Some(column) = Column::named(name).or((text == "#").then_some(Column::Id)) {
            let is_rate = || {
                bracketed.contains(['/', '%'])
                    || mentions(bracketed, SOFT_WORDS)
                    || mentions(bracketed, "per min minute h hour")
            };
            return (column != Column::Penalty || !is_rate()).then(|| with_unit(column, bracketed));
        }
        let is_gap = |c: char| !c.is_alphanumeric();
        let (name, unit) = name.trim_end().rsplit_once(is_gap)?;
        let name =
            name.rsplit_once(is_gap).filter(|(_, last)| is_among(last, "in")).map_or(name, |(name, _)| name);
        Some(with_unit(Column::named(name)?, unit)).filter(|heading| heading.unit.is_some())
    }
}

/// The heading of each column; `None` where it is empty.
pub(super) fn read(line: usize, cells: &csv::StringRecord) -> Result<Vec<Option<Heading>>, Fault> {
    let mut headings: Vec<Option<Heading>> = Vec::new();
    let has = |headings: &[Option<Heading>], column| headings.iter().flatten().any(|h| h.column == column);
    for (index, text) in cells.iter().enumerate() {
        // pandas and R write their row numbers first, with no heading.
        let is_row_numbers = text.is_empty() && index == 0;
        let heading =
            Heading::of(text).or(is_row_numbers.then_some(Heading { column: Column::Note, unit: None }));
        match heading {
            None if !text.is_empty() => return Err(Fault::at(line, unknown(text))),
            Some(Heading { column, .. }) if !column.is_text() && has(&headings, column) => {
                return Err(Fault::at(line, format!("the column {} repeats an earlier one", quoted(text))));
            }
            _ => headings.push(heading),
        }
    }
    if !has(&headings, Column::Demand) {
        return Err(Fault::at(line, "there is no demand column"));
    } else if has(&headings, Column::Opens) != has(&headings, Column::Closes) {
        return Err(Fault::at(line, "time windows need both a ready and a due column"));
    }
    let count = |axes: [Column; 2]| axes.into_iter().filter(|&axis| has(&headings, axis)).count();
    match [PLANE, GLOBE].map(count) {
        [0 | 2, 0] | [0, 2] => Ok(headings),
        _ => Err(Fault::at(line, "a point needs either x and y, or latitude and longitude, and no more")),
    }
}

/// Whether a row gives units and no figures: under x and y stands a unit or a dash. Without those columns,
/// it has a unit and no label.
pub(super) fn are_units(headings: &[Option<Heading>], cells: &csv::StringRecord) -> bool {
    let is_unit = |(heading, cell): (&Option<Heading>, &str)| match heading.map(|heading| heading.column) {
        Some(Column::X | Column::Y) => Quantity::Length.unit(cell).is_some() || cell.contains('-'),
        _ => true,
    };
    let has_figure = cells
        .iter()
        .any(|cell| cell.starts_with(|c: char| c.is_ascii_digit()) || cell.parse::<f64>().is_ok());
    let filled =
        || headings.iter().zip(cells).filter_map(|(heading, cell)| Some((heading.as_ref()?.column, cell)));
    let is_planar = headings.iter().flatten().any(|heading| heading.column == Column::X);
    let has_unit = filled().any(|(column, cell)| column.quantity().is_some_and(|q| q.unit(cell).is_some()));
    let has_label =
        filled().any(|(column, cell)| !column.has_figures() && cell.contains(char::is_alphanumeric));
    !has_figure && headings.iter().zip(cells).all(is_unit) && (is_planar || has_unit && !has_label)
}

pub(super) fn add_units(headings: &mut [Option<Heading>], cells: &csv::StringRecord) {
    for (heading, cell) in headings.iter_mut().zip(cells) {
        if let Some(Heading { column, unit }) = heading {
            *unit = unit.or_else(|| column.quantity()?.unit(cell));
        }
    }
}

fn unknown(heading: &str) -> String {
    let start = format!("the column {} is not known", quoted(heading));
    match OTHER_PROBLEMS.iter().find(|(words, _)| mentions(heading, words)) {
        Some((_, feature)) => format!("{start}: {feature} are not supported"),
        None if mentions(heading, "optional required mandatory") => {
            format!("{start}: an optional customer is one that has a figure in a column `penalty`")
        }
        None => format!(
            "{start}, and may be a constraint; the known ones are id, name, x, y, latitude, longitude, demand, \
             ready, due, service, penalty, vehicle types, capacity, vehicles and note"
        ),
    }
}
