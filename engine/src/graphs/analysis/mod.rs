//! Questions about graphs: labels, summaries, diffs, comparisons and pictures.
