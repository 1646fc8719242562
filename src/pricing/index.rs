//! The labels of one vertex, laid out to answer one question fast: which of them use no more
//! resources and memory than a probe allows, and are within its cost once they have paid for each
//! cut in which they hold more?
//!
//! Dominance asks it of the labels of the same direction, and joining asks it of the opposite ones
//! with what a path leaves free. Labels lie in chunks of neighbouring resource, each sorted by cost
//! and stored field by field, so that eight are tested at once.

use super::cut_states::{ROUGH_BITS, States, Tariff};
use super::label::{DEAREST, Label};
use super::lanes::{LANES, Lanes, Scalar, Simd};

/// Chunks merge up to this many labels: larger ones fill their vectors and stop scans sooner, but
/// cost more to merge and mix more resources.
const CHUNK_LABELS: usize = 128;

/// What a matching label may have at most.
pub(super) struct Probe<const M: usize, const B: usize> {
    pub cost: i64,
    pub resource: i64,
    pub load: i64,
    /// The bits that its memory must not have.
    pub barred: [u64; M],
    pub states: States<B>,
}

/// A label that matches a probe.
pub(super) struct Match {
    pub id: u32,
    /// Its cost with its charges.
    pub cost: i64,
    /// The first word of its memory.
    pub memory: u64,
}

#[derive(Clone)]
#[repr(align(64))]
struct Block<const M: usize, const B: usize> {
    cost: [u64; LANES],
    resource: [u64; LANES],
    memory: [[u64; LANES]; M],
    low: [[u64; LANES]; B],
    high: [[u64; LANES]; B],
    load: [u64; LANES],
    id: [u32; LANES],
}

impl<const M: usize, const B: usize> Block<M, B> {
    const EMPTY: Self = Self {
        cost: [i64::MAX as u64; LANES],
        resource: [0; LANES],
        memory: [[0; LANES]; M],
        low: [[0; LANES]; B],
        high: [[0; LANES]; B],
        load: [0; LANES],
        id: [0; LANES],
    };
}

#[derive(Clone, Copy)]
struct Chunk {
    first_block: usize,
    len: usize,
    /// No label of this chunk or a later one has less resource.
    floor: i64,
    /// The least cost in this chunk and all before it.
    cheapest_so_far: i64,
}

#[derive(Default)]
pub(super) struct Index<const M: usize, const B: usize> {
    blocks: Vec<Block<M, B>>,
    chunks: Vec<Chunk>,
    len: usize,
    order: Vec<(i64, u32)>,
}

impl<const M: usize, const B: usize> Index<M, B> {
    /// Begins a chunk for labels with a resource of at least `floor`. `labels` are those so far.
    pub fn open(&mut self, floor: i64, labels: &[Label<M, B>]) {
        self.chunks.pop_if(|chunk| chunk.len == 0);
        while self.merge(labels) {}
        let cheapest_so_far = self.chunks.last().map_or(DEAREST, |chunk| chunk.cheapest_so_far);
        self.chunks.push(Chunk { first_block: self.blocks.len(), len: 0, floor, cheapest_so_far });
    }

    /// Adds the vertex's next label, which is the dearest of the open chunk.
    pub fn push(&mut self, label: &Label<M, B>) {
        self.write(label, self.len as u32);
        self.len += 1;
    }

    #[inline]
    fn write(&mut self, label: &Label<M, B>, id: u32) {
        let chunk = self.chunks.last_mut().expect("a chunk is open");
        let lane = chunk.len % LANES;
        if lane == 0 {
            self.blocks.push(Block::EMPTY);
        }
        let block = &mut self.blocks[chunk.first_block + chunk.len / LANES];
        (block.cost[lane], block.resource[lane]) = (label.cost as u64, label.resource as u64);
        (block.load[lane], block.id[lane]) = (label.load as u64, id);
        (0..M).for_each(|w| block.memory[w][lane] = label.memory[w]);
        (0..B).for_each(|w| {
            (block.low[w][lane], block.high[w][lane]) = (label.states.low[w], label.states.high[w])
        });
        chunk.len += 1;
        chunk.cheapest_so_far = chunk.cheapest_so_far.min(label.cost);
    }

    /// Merges the last two chunks if they are small and alike in size, and tells whether it did.
    fn merge(&mut self, labels: &[Label<M, B>]) -> bool {
        let [.., earlier, later] = self.chunks[..] else { return false };
        if earlier.len + later.len > CHUNK_LABELS || earlier.len >= 2 * later.len + LANES {
            return false;
        }
        let mut order = std::mem::take(&mut self.order);
        order.clear();
        for chunk in [earlier, later] {
            let entry = |position: usize| {
                let block = &self.blocks[chunk.first_block + position / LANES];
                (block.cost[position % LANES] as i64, block.id[position % LANES])
            };
            order.extend((0..chunk.len).map(entry));
        }
        // Whole blocks that are cheaper than the later chunk stay where they are.
        let settled = order[..earlier.len].partition_point(|&(cost, _)| cost <= order[earlier.len].0) / LANES;
        order[settled * LANES..].sort_unstable_by_key(|&(cost, _)| cost);
        self.blocks.truncate(earlier.first_block + settled);
        self.chunks.truncate(self.chunks.len() - 2);
        self.chunks.push(Chunk { len: settled * LANES, ..earlier });
        order[settled * LANES..].iter().for_each(|&(_, id)| self.write(&labels[id as usize], id));
        self.order = order;
        true
    }

    /// Shows `found` the matches, those with most resource first. It answers with the cost that
    /// further matches may have, or `None` to stop. Tells whether it stopped; `work` counts blocks.
    #[inline]
    pub fn search(
        &self,
        simd: Simd,
        probe: &Probe<M, B>,
        tariff: &Tariff<B>,
        work: &mut u64,
        found: impl FnMut(Match) -> Option<i64>,
    ) -> bool {
        match simd {
            Simd::Scalar => self.scan::<Scalar>(probe, tariff, work, found),
            // Safety: `Simd::available` found these instructions.
            #[cfg(target_arch = "x86_64")]
            Simd::Avx2 => unsafe { self.scan_avx2(probe, tariff, work, found) },
            #[cfg(target_arch = "x86_64")]
            Simd::Avx512 => unsafe { self.scan_avx512(probe, tariff, work, found) },
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,bmi1")]
    fn scan_avx2(
        &self,
        probe: &Probe<M, B>,
        tariff: &Tariff<B>,
        work: &mut u64,
        found: impl FnMut(Match) -> Option<i64>,
    ) -> bool {
        self.scan::<super::lanes::x86::Avx2>(probe, tariff, work, found)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx512f,avx512vpopcntdq,bmi1")]
    fn scan_avx512(
        &self,
        probe: &Probe<M, B>,
        tariff: &Tariff<B>,
        work: &mut u64,
        found: impl FnMut(Match) -> Option<i64>,
    ) -> bool {
        self.scan::<super::lanes::x86::Avx512>(probe, tariff, work, found)
    }

    #[inline(always)]
    fn scan<V: Lanes>(
        &self,
        probe: &Probe<M, B>,
        tariff: &Tariff<B>,
        work: &mut u64,
        mut found: impl FnMut(Match) -> Option<i64>,
    ) -> bool {
        let mut most = probe.cost;
        let within = match self.chunks.last() {
            Some(last) if last.floor <= probe.resource => self.chunks.len(),
            _ => self.chunks.partition_point(|chunk| chunk.floor <= probe.resource),
        };
        for chunk in self.chunks[..within].iter().rev() {
            if chunk.cheapest_so_far > most {
                break;
            }
            for block in &self.blocks[chunk.first_block..chunk.first_block + chunk.len.div_ceil(LANES)] {
                if block.cost[0] as i64 > most {
                    break;
                }
                *work += 1;
                let mut lanes = filter::<V, M, B>(block, probe, tariff, most);
                while lanes != 0 {
                    let lane = lanes.trailing_zeros() as usize % LANES;
                    lanes &= lanes - 1;
                    let mut cost = block.cost[lane] as i64;
                    for w in 0..B {
                        cost += tariff
                            .price(w, probe.states.exceeded_by(w, block.low[w][lane], block.high[w][lane]));
                    }
                    if cost <= most && block.load[lane] as i64 <= probe.load {
                        match found(Match { id: block.id[lane], cost, memory: block.memory[0][lane] }) {
                            Some(limit) => most = limit,
                            None => return true,
                        }
                    }
                }
            }
        }
        false
    }
}

/// The lanes that may match: exact but for the load, and for charges that are rounded down.
#[inline(always)]
fn filter<V: Lanes, const M: usize, const B: usize>(
    block: &Block<M, B>,
    probe: &Probe<M, B>,
    tariff: &Tariff<B>,
    most: i64,
) -> u8 {
    let (cost, most) = (V::load(&block.cost), V::splat(most as u64));
    let mut lanes = cost.at_most(most) & V::load(&block.resource).at_most(V::splat(probe.resource as u64));
    for w in 0..M {
        lanes &= V::load(&block.memory[w]).and(V::splat(probe.barred[w])).zeros();
    }
    if B == 0 {
        return lanes;
    }
    let mut units = [V::splat(0); ROUGH_BITS];
    for w in 0..B {
        let (low, high) = (V::load(&block.low[w]), V::load(&block.high[w]));
        let (no_low, no_high) = (V::splat(!probe.states.low[w]), V::splat(!probe.states.high[w]));
        let greater = high.and(no_high).or(high.or(no_high).and(low.and(no_low)));
        for (k, sum) in units.iter_mut().enumerate() {
            *sum = sum.add(greater.and(V::splat(tariff.rough[w][k])).count_ones());
        }
    }
    let mut charges = units[ROUGH_BITS - 1];
    for k in (0..ROUGH_BITS - 1).rev() {
        charges = charges.add(charges).add(units[k]);
    }
    lanes & cost.add(charges.shift_left(tariff.rough_shift)).at_most(most)
}
