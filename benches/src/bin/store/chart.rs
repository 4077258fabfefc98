//! Draws ratios as bars.

const ROW: usize = 28;
const LEFT: f64 = 230.0;
/// The width of a bar whose ratio is 1.
const UNIT: f64 = 260.0;

/// Each bar is some work, the best peer at it, and our ratio to that peer.
pub fn svg(bars: &[(&str, &str, f64)]) -> String {
    let longest = bars.iter().map(|bar| bar.2).fold(1.0, f64::max);
    let (width, height) = (LEFT + UNIT * longest + 150.0, ROW * (bars.len() + 2));
    let mut lines = vec![
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height}" font-family="sans-serif" font-size="14">"#),
        r#"<rect width="100%" height="100%" fill="white"/>"#.into(),
        r#"<text x="10" y="20" font-weight="bold">pipbag beside the best of five peers at each task (shorter is better)</text>"#.into(),
        format!(r##"<path d="M{:.0} {ROW}V{}" stroke="#999" stroke-dasharray="4"/>"##, LEFT + UNIT, height - 20),
        format!(r##"<text x="{:.0}" y="{}" text-anchor="middle" fill="#666">best peer</text>"##, LEFT + UNIT, height - 6),
    ];
    for (row, (work, peer, ratio)) in bars.iter().enumerate() {
        let (top, bar) = (ROW * (row + 1) + 6, UNIT * ratio);
        let (baseline, colour) = (top + 14, if *ratio <= 1.0 { "#2b7a4b" } else { "#c26a1b" });
        lines.extend([
            format!(r#"<text x="{}" y="{baseline}" text-anchor="end">{work}</text>"#, LEFT - 10.0),
            format!(r#"<rect x="{LEFT}" y="{top}" width="{bar:.0}" height="18" fill="{colour}"/>"#),
            format!(
                r#"<text x="{:.0}" y="{baseline}">{ratio:.2} × {peer}</text>"#,
                LEFT + bar.max(UNIT) + 8.0
            ),
        ]);
    }
    lines.join("\n") + "\n</svg>\n"
}
