//! What a caller may choose about pricing.

/// The variant of the labeling algorithm.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    /// Whether labels grow from both ends of a route.
    pub bidirectional: bool,
    /// Whether to follow walks that have more stops in one layer than an elementary route can have. They
    /// matter to the value of a relaxation, and only slow a search down.
    pub long_walks: bool,
    /// Whether fixing and enumeration have to leave all that the checker of a proof does, whatever its final bound.
    pub provable: bool,
    /// Whether one order of a route's customers may stand for all, where they all cost the same. A bound then need not
    /// hold for the others.
    pub one_order: bool,
}

/// The sizes that papers report and vary. Within their ranges they change the time that a solve takes,
/// and never its optimum. No range depends on another field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Parameters {
    /// The routes that a pricing returns for each customer at which it concatenates labels, or up to four
    /// times as many where labels abound. More give a wider choice and take longer. From 1 to 1,000.
    pub routes_per_vertex: usize,
    /// The same for the depot, where all routes end that labeling in one direction finds. From 1 to 10,000.
    pub routes_at_depot: usize,
    /// The cheapest arcs into and out of each customer that the light heuristic uses. From 1 to 1,000.
    pub light_heuristic_arcs: usize,
    /// The same for the heavy heuristic. From 1 to 1,000.
    pub heavy_heuristic_arcs: usize,
    /// The labels that the heavy heuristic keeps in a bucket in each pass. From 1 to 1,000.
    pub heavy_heuristic_labels: usize,
    /// The fewest buckets of a vertex in exact pricing. Their width is rounded up to a power of two, so
    /// there may be only half as many. From 16 to 4,096: with fewer, a
    /// relaxation would lose walks that matter to its value (see [`Options::long_walks`]).
    pub min_buckets: usize,
    /// The most buckets of a vertex, unless `min_buckets` is greater. From 16 to 4,096.
    pub max_buckets: usize,
    /// The labels that a bucket should hold. Smaller buckets need fewer passes and keep fewer dominated
    /// labels, and there are more of them to visit. From 1 to 1,000.
    pub labels_per_bucket: usize,
    /// The half paths, and the routes, that an enumeration may always list. From 1 to 20,000,000.
    pub min_enumerated: usize,
    /// Those that it may never exceed, even if `min_enumerated` is greater; this bounds its memory. From 1
    /// to 20,000,000.
    pub max_enumerated: usize,
}

impl Parameters {
    pub const DEFAULT: Self = Self {
        routes_per_vertex: 6,
        routes_at_depot: 150,
        light_heuristic_arcs: 5,
        heavy_heuristic_arcs: 16,
        heavy_heuristic_labels: 6,
        min_buckets: 64,
        max_buckets: 512,
        labels_per_bucket: 8,
        min_enumerated: 40_000,
        max_enumerated: 4_000_000,
    };
}
