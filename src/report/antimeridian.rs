//! Cutting a line where it crosses 180° of longitude, as RFC 7946 asks. A map would draw it round the world.

/// Longitude and latitude, in degrees.
type Position = [f64; 2];

/// The line through `stops`, each leg the shorter way round, in pieces that stay on one side.
pub(super) fn cut(stops: impl IntoIterator<Item = Position>) -> Vec<Vec<Position>> {
    let (mut pieces, mut piece) = (Vec::new(), Vec::<Position>::new());
    for [mut longitude, latitude] in stops {
        if let Some(&[from, from_latitude]) = piece.last().filter(|last| (longitude - last[0]).abs() > 180.0)
        {
            let edge = 180_f64.copysign(from);
            if longitude == -edge {
                longitude = edge;
            } else {
                let share = (edge - from) / (longitude + 2.0 * edge - from);
                let crossing = from_latitude + share * (latitude - from_latitude);
                piece.extend((from != edge).then_some([edge, crossing]));
                let ended = std::mem::replace(&mut piece, vec![[-edge, crossing]]);
                pieces.extend((ended.len() > 1).then_some(ended));
            }
        }
        piece.push([longitude, latitude]);
    }
    pieces.push(piece);
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_cut_where_it_crosses_and_not_where_it_touches() {
        let there_and_back = [
            vec![[179.0, 10.0], [180.0, 11.0]],
            vec![[-180.0, 11.0], [-177.0, 14.0], [-180.0, 11.0]],
            vec![[180.0, 11.0], [179.0, 10.0]],
        ];
        assert_eq!(cut([[179.0, 10.0], [-177.0, 14.0], [179.0, 10.0]]), there_and_back);
        assert_eq!(cut([[179.0, 1.0], [-180.0, 2.0]]), [[[179.0, 1.0], [180.0, 2.0]]]);
        assert_eq!(cut([[180.0, 1.0], [-179.0, 2.0]]), [[[-180.0, 1.0], [-179.0, 2.0]]]);
        assert_eq!(cut([[-1.0, 1.0], [1.0, 2.0]]), [[[-1.0, 1.0], [1.0, 2.0]]]);
    }
}
