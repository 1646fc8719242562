//! Proofs that some items do not fit a number of vehicles, by a bounded exhaustive search.

use crate::model::Load;

/// Placements tried before giving up: more prove more, and each failure costs them all.
const PLACEMENTS: usize = 1500;
/// The most teeth in one bin of a path-bin cut.
const TEETH_PER_BIN: u8 = 2;

/// A load that stays together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Item {
    pub load: Load,
    pub is_tooth: bool,
}

/// What a bin can still take.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Room {
    load: Load,
    teeth: u8,
}

/// Whether it is proven that `items` need more than `bins` bins, with at most two teeth in each.
pub(crate) fn overflows(mut items: Vec<Item>, capacity: Load, bins: usize) -> bool {
    if items.iter().filter(|item| item.is_tooth).count() > usize::from(TEETH_PER_BIN) * bins {
        return true;
    }
    items.sort_unstable_by(|a, b| b.cmp(a));
    let spare = capacity * bins as Load - items.iter().map(|item| item.load).sum::<Load>();
    !may_fit(&items, &mut vec![Room { load: capacity, teeth: TEETH_PER_BIN }; bins], spare, &mut {
        PLACEMENTS
    })
}

/// `spare` is the room that may still go to waste.
fn may_fit(items: &[Item], bins: &mut [Room], spare: Load, budget: &mut usize) -> bool {
    let (Some((item, rest)), Some(smallest)) = (items.split_first(), items.last()) else {
        return true;
    };
    if *budget == 0 {
        return true;
    }
    *budget -= 1;
    let wasted: Load = bins.iter().map(|bin| bin.load).filter(|&room| room < smallest.load).sum();
    if wasted > spare {
        return false;
    }
    (0..bins.len()).any(|index| {
        let room = bins[index];
        if room.load < item.load || room.teeth < u8::from(item.is_tooth) || bins[..index].contains(&room) {
            return false;
        }
        bins[index] = Room { load: room.load - item.load, teeth: room.teeth - u8::from(item.is_tooth) };
        let fits = may_fit(rest, bins, spare, budget);
        bins[index] = room;
        fits
    })
}

#[cfg(test)]
mod tests {
    use super::{Item, overflows};

    #[test]
    fn overflow_is_proven_only_when_no_packing_exists() {
        let items = |loads: &[i64], is_tooth| loads.iter().map(|&load| Item { load, is_tooth }).collect();
        assert!(overflows(items(&[6, 6, 6], false), 10, 2));
        // First fit needs three bins here.
        assert!(!overflows(items(&[4, 4, 3, 3, 3, 3], false), 10, 2));
        assert!(overflows(items(&[0, 0, 0], true), 10, 1));
        assert!(overflows(items(&[0], false), 10, 0));
    }
}
