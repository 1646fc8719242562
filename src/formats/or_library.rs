//! OR-Library's files of Christofides, Mingozzi and Toth, `vrpnc1` to `vrpnc14`.
//!
//! The first line has the number of customers, the capacity, the most time of a route and the service
//! time. The depot's x and y follow, and then each customer's x, y and demand.

use super::conventions::Distance;
use super::decimal::Decimal;
use super::draft::{Draft, Site};
use super::error::Fault;
use super::text::{Span, check_size, lines};

/// The time limit that the files give where there is none.
const NO_LIMIT: i64 = 999_999;

pub(super) fn recognises(text: &str) -> bool {
    lines(text, 1).take(3).map(Span::figure_count).eq([4, 2, 3])
}

pub(super) fn parse(text: &str) -> Result<Draft, Fault> {
    let mut lines = lines(text, 1);
    let (Some(header), Some(depot)) = (lines.next(), lines.next()) else {
        return Err(Fault::whole("there is no depot"));
    };
    let [customers, capacity, limit, service] =
        figures(header, "the number of customers, the capacity, the time limit and the service time")?;
    let customers = customers.count("the number of customers")?;
    check_size(customers + 1, header.line)?;
    let service = service.non_negative("the service time")?;
    let [x, y] = figures(depot, "the depot's x and y")?;
    let mut sites = vec![Site { point: Some([x.coordinate()?, y.coordinate()?]), ..Site::default() }];
    for line in lines {
        let [x, y, demand] = figures(line, "a customer's x, y and demand")?;
        let point = Some([x.coordinate()?, y.coordinate()?]);
        sites.push(Site { point, demand: demand.non_negative("a demand")?, service, ..Site::default() });
        check_size(sites.len(), line.line)?;
    }
    if sites.len() != customers + 1 {
        return Err(
            header.fault(format!("the file announces {customers} customers, but has {}", sites.len() - 1))
        );
    }
    Ok(Draft {
        rounding: Distance::Exact,
        states_rounding: true,
        capacity: Some(capacity.limit("the capacity")?),
        route_limit: Some(limit.limit("the time limit")?).filter(|&limit| limit != Decimal::new(NO_LIMIT, 0)),
        ..Draft::planar(sites)
    })
}

/// The words of a line that holds `what`.
fn figures<'a, const N: usize>(line: Span<'a>, what: &str) -> Result<[Span<'a>; N], Fault> {
    let words: Vec<_> = line.words().take(N + 1).collect();
    words
        .try_into()
        .map_err(|_| line.fault(format!("expected {what}, but this has {} figures", line.words().count())))
}
