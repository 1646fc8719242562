//! Each instruction set against plain arithmetic.

use std::array::from_fn;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{Bytes, Kernel, LANES, Simd};

#[derive(Clone, Copy)]
struct Case {
    limit: i32,
    wide: [i32; LANES],
    narrow: [i16; LANES],
    bytes: [u8; LANES],
    tables: [[u8; 16]; 2],
}

impl Kernel for Case {
    type Output = [u64; 2];

    #[inline(always)]
    fn run<V: Bytes>(self) -> [u64; 2] {
        let needed =
            V::load(&self.bytes).and(V::splat(0xf7)).look_up(&self.tables).saturating_add(V::splat(1));
        let lacking = needed.saturating_sub(V::room_below(self.limit, &self.wide));
        [lacking.zeros(), lacking.or(V::exceeding(self.limit as i16, &self.narrow)).zeros()]
    }
}

#[test]
fn every_lane_holds_what_plain_arithmetic_gives() {
    let mut rng = Pcg64Mcg::seed_from_u64(1);
    for spread in [300, 100_000].repeat(200) {
        let case = Case {
            limit: rng.random_range(-100..100),
            wide: from_fn(|_| rng.random_range(-spread..spread)),
            narrow: from_fn(|_| rng.random_range(-100..100)),
            bytes: from_fn(|_| rng.random()),
            tables: from_fn(|_| from_fn(|_| rng.random_range(0..200))),
        };
        let mut expected = [0; 2];
        for lane in 0..LANES {
            let byte = usize::from(case.bytes[lane] & 0xf7);
            let needed = i32::from(case.tables[0][byte % 16]) + i32::from(case.tables[1][byte / 16]) + 1;
            let has_room = needed.min(255) <= case.limit - case.wide[lane];
            expected[0] |= u64::from(has_room) << lane;
            expected[1] |= u64::from(has_room && i32::from(case.narrow[lane]) <= case.limit) << lane;
        }
        Simd::available().for_each(|simd| assert_eq!(simd.run(case), expected, "{simd:?}"));
    }
}
