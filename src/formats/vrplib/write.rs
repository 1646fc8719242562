//! Writes an instance with its conventions applied, so that it reads back with no settings.

use crate::formats::decimal::Decimal;
use crate::model::{Fleet, Instance};

/// A VRPLIB text that [`read_instance`](crate::formats::read_instance) reads back to the same
/// instance. The distances are written out, so no reader has to know how they were rounded.
pub fn write_instance(instance: &Instance) -> String {
    let (data, size) = (instance.data(), instance.vertex_count());
    let time = |units| Decimal::scaled(units, data.cost_scale);
    // Only a forbidden arc and the end of an open window lie past the limit on figures.
    let or_infinite =
        |units| if units > Instance::MAX_FIGURE { "inf".into() } else { time(units).to_string() };
    let load = |units| Decimal::scaled(units, data.load_scale);
    let symmetric = data.distance.is_symmetric();
    let name = &data.name;
    let is_plain = name.trim() == name && !name.starts_with('"');
    let kind = match (&data.windows, data.route_limit) {
        (Some(_), _) => "VRPTW",
        (None, Some(_)) if data.travel_time.is_none() => "DCVRP",
        _ if symmetric => "CVRP",
        _ => "ACVRP",
    };
    let limit_name = if data.travel_time.is_some() { "VEHICLES_MAX_DURATION" } else { "DISTANCE" };
    let line = |row: &[i64]| row.iter().map(|&figure| or_infinite(figure)).collect::<Vec<_>>().join(" ");

    let mut lines = vec![if is_plain { format!("NAME : {name}") } else { format!("NAME : \"{name}\"") }];
    lines.extend([format!("TYPE : {kind}"), format!("DIMENSION : {size}")]);
    lines.extend(match data.fleet {
        Fleet::Unlimited => None,
        Fleet::AtMost(count) => Some(format!("VEHICLES : {count}")),
        Fleet::Exactly(count) => Some(format!("COMMENT : (No of trucks: {count})")),
    });
    lines.push(format!("CAPACITY : {}", load(data.capacity)));
    lines.extend(data.route_limit.map(|limit| format!("{limit_name} : {}", time(limit))));
    lines.push("EDGE_WEIGHT_TYPE : EXPLICIT".into());
    lines.push(format!("EDGE_WEIGHT_FORMAT : {}", if symmetric { "LOWER_ROW" } else { "FULL_MATRIX" }));
    lines.push("EDGE_WEIGHT_SECTION".into());
    lines.extend(
        (usize::from(symmetric)..size)
            .map(|tail| line(&data.distance.row(tail)[..if symmetric { tail } else { size }])),
    );
    if let Some(times) = &data.travel_time {
        lines.push("TRAVEL_TIME_SECTION".into());
        lines.extend((0..size).map(|tail| line(times.row(tail))));
    }

    let mut section = |name: &str, figures: &dyn Fn(usize) -> String| {
        lines.push(name.into());
        lines.extend((0..size).map(|vertex| format!("{} {}", vertex + 1, figures(vertex))));
    };
    if let Some(points) = &data.coordinates {
        section("NODE_COORD_SECTION", &|vertex| format!("{} {}", points[vertex].0, points[vertex].1));
    }
    section("DEMAND_SECTION", &|vertex| load(data.demand[vertex]).to_string());
    if data.service.iter().any(|&service| service > 0) {
        section("SERVICE_TIME_SECTION", &|vertex| time(data.service[vertex]).to_string());
    }
    if let Some(windows) = &data.windows {
        section("TIME_WINDOW_SECTION", &|at| {
            format!("{} {}", time(windows[at].opens), or_infinite(windows[at].closes))
        });
    }
    lines.push("DEPOT_SECTION\n1\n-1\nEOF\n".into());
    lines.join("\n")
}
