//! Draws the branch graph, a commit at a time, children first.

/// The columns of the graph. Each that is in use leads down to one commit.
#[derive(Debug)]
pub struct Lanes<Id> {
    awaited: Vec<Option<Id>>,
}

/// The lines that one commit adds to the graph.
#[derive(Debug)]
pub struct Rows {
    /// Where the lanes of several children meet, above the commit.
    pub above: Option<String>,
    /// The commit's own line.
    pub node: String,
    /// Where the lanes to a merge's further parents leave, below it.
    pub below: Option<String>,
}

impl<Id: Copy + Eq> Lanes<Id> {
    pub fn new() -> Self {
        Self { awaited: Vec::new() }
    }

    pub fn add(&mut self, commit: Id, parents: &[Id]) -> Rows {
        let lane = self.lane_to(commit);
        let others = lane + 1..self.awaited.len();
        let ending: Vec<_> = others.filter(|&other| self.awaited[other] == Some(commit)).collect();
        let before = self.in_use();
        ending.iter().for_each(|&other| self.awaited[other] = None);
        let above = self.draw(lane, &ending, &before);

        self.trim();
        let symbols = self.awaited.iter().enumerate().map(|(at, awaited)| match awaited {
            _ if at == lane => "●",
            Some(_) => "│",
            None => " ",
        });
        let node = symbols.collect::<Vec<_>>().join(" ");

        self.awaited[lane] = parents.first().copied();
        let before = self.in_use();
        let targets: Vec<_> = parents.iter().skip(1).map(|&parent| self.lane_to(parent)).collect();
        let below = self.draw(lane, &targets, &before);
        self.trim();
        Rows { above, node, below }
    }

    /// The lane that leads to a commit, which is the first free one if none does yet.
    fn lane_to(&mut self, commit: Id) -> usize {
        let find = |wanted| self.awaited.iter().position(|&awaited| awaited == wanted);
        let lane = find(Some(commit)).or_else(|| find(None)).unwrap_or(self.awaited.len());
        self.awaited.resize(self.awaited.len().max(lane + 1), None);
        self.awaited[lane] = Some(commit);
        lane
    }

    fn in_use(&self) -> Vec<bool> {
        self.awaited.iter().map(Option::is_some).collect()
    }

    fn trim(&mut self) {
        while self.awaited.pop_if(|awaited| awaited.is_none()).is_some() {}
    }

    /// A line that ties `lane` to `others`, between the lanes in use `before` and those in use now.
    fn draw(&self, lane: usize, others: &[usize], before: &[bool]) -> Option<String> {
        let first = lane.min(*others.iter().min()?);
        let last = lane.max(*others.iter().max()?);
        let mut line = String::new();
        for (at, awaited) in self.awaited.iter().enumerate() {
            let (up, down) = (before.get(at) == Some(&true), awaited.is_some());
            let (left, right) = (first < at && at <= last, first <= at && at < last);
            let is_tied = at == lane || others.contains(&at);
            line.push(match (up, down, left, right) {
                (true, true, ..) if !is_tied => '│',
                (true, true, true, true) => '┼',
                (true, true, true, false) => '┤',
                (true, true, false, _) => '├',
                (true, false, true, true) => '┴',
                (true, false, ..) => '╯',
                (false, true, true, true) => '┬',
                (false, true, true, false) => '╮',
                (false, true, false, _) => '╭',
                (false, false, true, _) => '─',
                (false, false, false, _) => ' ',
            });
            line.push(if right { '─' } else { ' ' });
        }
        Some(line.trim_end().to_owned())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each word is a commit's letter and then those of its parents.
    fn draw(history: &str) -> Vec<String> {
        let mut lanes = Lanes::new();
        let rows = history.split(' ').flat_map(|word| {
            let letters: Vec<char> = word.chars().collect();
            let Rows { above, node, below } = lanes.add(letters[0], &letters[1..]);
            [above, Some(format!("{node} {}", letters[0])), below]
        });
        rows.flatten().collect()
    }

    #[test]
    fn a_merge_opens_a_lane_and_the_common_ancestor_closes_it() {
        assert_eq!(draw("mab br ar r"), ["● m", "├─╮", "│ ● b", "● │ a", "├─╯", "● r"]);
    }

    #[test]
    fn criss_cross_merges_share_lanes() {
        let expected =
            ["● x", "├─╮", "│ │ ● y", "├─│─┤", "● │ │ a", "│ ├─╯", "│ ● b", "├─╯", "● r"];
        assert_eq!(draw("xab yba ar br r"), expected);
    }

    #[test]
    fn three_branches_meet_in_one_line() {
        assert_eq!(draw("ar br cr r"), ["● a", "│ ● b", "│ │ ● c", "├─┴─╯", "● r"]);
    }
}
