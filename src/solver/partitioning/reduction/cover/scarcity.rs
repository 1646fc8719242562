//! Which customer the cover search serves next: the one whose routes promise the smallest search below them.

use std::array::from_fn;
use std::hint::black_box;
use std::ops::ControlFlow::{self, Break, Continue};

use super::customers::Customers;
use super::incidence::{BLOCK, Block, LANES, Left, WORD};
use crate::pricing::Price;
use crate::simd::vectorised;

/// The first blocks decide which customer is scarcest, since later routes leave little room to search.
const TELLING_BLOCKS: usize = 6;
/// A route weighs one, and this much more times a power of the share of the room that it leaves. The search below it
/// grows about as fast: with the fifth power, or in a nest of dolls with the third.
const FULL_WEIGHT: f32 = 4000.0;

/// What the first routes of a set weigh.
struct Scales<'a, const WORDS: usize> {
    left: Left<'a, WORDS>,
    blocks: &'a [Block],
    /// One for each word of those.
    weights: [[u32; LANES]; TELLING_BLOCKS],
}

impl<'a, const WORDS: usize> Scales<'a, WORDS> {
    /// The routes have `room`, and one that leaves `full_room` has the full weight.
    #[inline(always)]
    fn new(left: Left<'a, WORDS>, room: Price, full_room: Price, is_nested: bool) -> Self {
        let (mut weights, per_unit) = ([[0; LANES]; TELLING_BLOCKS], 1.0 / (full_room.units() + 1) as f32);
        let needs = left.incidence.needs[..left.routes.count].iter().step_by(WORD);
        for (weight, &need) in weights.as_flattened_mut().iter_mut().zip(needs) {
            let share = ((room - need).units() as f32 * per_unit).min(1.0);
            let cube = share * share * share;
            *weight = 1 + (FULL_WEIGHT * if is_nested { cube } else { cube * share * share }) as u32;
        }
        Self { left, blocks: &left.routes.blocks[..left.routes.blocks.len().min(TELLING_BLOCKS)], weights }
    }

    /// Adds the weights of the routes that visit `customer` to `sums`.
    #[inline(always)]
    fn weigh(&self, customer: usize, sums: &mut [u64; LANES], steps: &mut u64) {
        for (number, (block, weights)) in self.blocks.iter().zip(&self.weights).enumerate() {
            let row = self.left.incidence.row(customer, number);
            *sums = from_fn(|lane| {
                let count = (block.0[lane] & row.0[lane]).count_ones();
                sums[lane] + u64::from(count) * u64::from(weights[lane])
            });
            // An opaque step keeps the compiler from vectorising across blocks, with gathers.
            black_box(());
        }
        *steps += 2 + self.blocks.len() as u64;
    }

    /// Whether any route beyond those visits `customer`.
    #[inline(always)]
    fn has_later_route(&self, customer: usize) -> bool {
        self.left.incidence.next_route(self.left.routes, customer, self.blocks.len() * BLOCK).is_some()
    }
}

/// The `open` customer that the routes `left` serve least, if they serve any. The first of each pair is for an outer region, and the
/// second for the next inside it. Each customer that they do not serve goes to `can_spare`, and the answer is a break if that refuses.
pub(super) fn scarcest<const WORDS: usize>(
    left: [Left<WORDS>; 2],
    open: [Customers<WORDS>; 2],
    rooms: [Price; 2],
    is_nested: bool,
    steps: &mut u64,
    mut can_spare: impl FnMut(usize) -> bool,
) -> ControlFlow<(), Option<usize>> {
    vectorised(
        #[inline(always)]
        || {
            let full_room = rooms[0].max(rooms[1]);
            let (outer, inner) = (
                Scales::new(left[0], rooms[0], full_room, is_nested),
                Scales::new(left[1], rooms[1], full_room, is_nested),
            );
            let (mut scarcest, mut least) = (None, u64::MAX);
            for (customers, is_inner) in open.into_iter().zip([false, true]) {
                for customer in customers.iter() {
                    let mut sums = [0; LANES];
                    outer.weigh(customer, &mut sums, steps);
                    if is_inner {
                        inner.weigh(customer, &mut sums, steps);
                    }
                    let weight: u64 = sums.iter().sum();
                    if weight > 0 {
                        if weight < least {
                            (scarcest, least) = (Some(customer), weight);
                        }
                    } else if outer.has_later_route(customer) || is_inner && inner.has_later_route(customer) {
                        return Continue(Some(customer));
                    } else if !can_spare(customer) {
                        return Break(());
                    }
                }
            }
            Continue(scarcest)
        },
    )
}
