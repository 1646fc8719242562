//! Temporary overrides of tuning constants.
pub fn tune(name: &str, default: f64) -> f64 {
    static MAP: std::sync::OnceLock<Vec<(String, f64)>> = std::sync::OnceLock::new();
    let map = MAP.get_or_init(|| {
        std::env::vars()
            .filter_map(|(k, v)| Some((k.strip_prefix("T_")?.to_string(), v.parse().ok()?)))
            .collect()
    });
    map.iter().find(|(k, _)| k == name).map_or(default, |(_, v)| *v)
}
