//! Which node of one graph is which node of another.

use std::collections::{BTreeMap, VecDeque};
use std::hash::{BuildHasher, Hash};

use foldhash::HashMap;

use crate::bgv::{Graph, Node};
use crate::graphs::analysis::label::label_without_ids;
use crate::graphs::analysis::noise::scrub;

/// How far out, in edges, a node's surroundings count towards its fingerprint.
const MAX_RADIUS: usize = 4;

/// How a [`Diff`](super::Diff) pairs the nodes of two graphs. Nodes of different classes never pair.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Matching {
    /// By id, unless some id belongs to different classes in the two graphs. A compiler reuses an
    /// id only when it renumbers the whole graph, so then by structure.
    #[default]
    Auto,
    /// By id. This is exact for the phases of one compilation, until it renumbers its nodes.
    Id,
    /// By label and surroundings, for different compilations. This is a heuristic: it may report
    /// more than the smallest set of differences, but never hides one.
    Structure,
}

impl Matching {
    /// The pairs, in the order of `old`.
    pub(super) fn pair<'a>(self, old: &'a Graph, new: &'a Graph) -> Vec<(&'a Node, &'a Node)> {
        if old.nodes == new.nodes {
            return old.nodes.iter().zip(&new.nodes).collect();
        }
        let places = places(new);
        let by_id: Vec<_> = old.nodes.iter().map(|node| places.get(&node.id).copied()).collect();
        let is_reused = |(node, partner): (&Node, &Option<usize>)| {
            partner.is_some_and(|place| !is_same_class(node, &new.nodes[place]))
        };
        let partners = match self {
            Self::Auto if !old.nodes.iter().zip(&by_id).any(is_reused) => by_id,
            Self::Id => by_id,
            Self::Auto | Self::Structure => Pairing::new(old, new).run(),
        };
        let pairs = old.nodes.iter().zip(partners);
        let pairs = pairs.filter_map(|(node, partner)| Some((node, new.nodes.get(partner?)?)));
        pairs.filter(|(old, new)| is_same_class(old, new)).collect()
    }
}

fn is_same_class(old: &Node, new: &Node) -> bool {
    old.class.simple_name() == new.class.simple_name()
}

fn places(graph: &Graph) -> HashMap<i32, usize> {
    graph.nodes.iter().enumerate().map(|(place, node)| (node.id, place)).collect()
}

fn hash(value: impl Hash) -> u64 {
    foldhash::quality::FixedState::default().hash_one(value)
}

/// One graph, reduced to hashes. Nodes are named by their place in it.
struct Side {
    /// Each node's neighbours, with a hash of the edge that leads there.
    links: Vec<Vec<(u64, usize)>>,
    /// Ever finer fingerprints of each node: its class, then its label too, then its surroundings
    /// to a radius of 1, 2 and so on (Weisfeiler-Leman refinement).
    prints: Vec<Vec<u64>>,
    partners: Vec<Option<usize>>,
}

const BY_CLASS: usize = 0;
const BY_LABEL: usize = 1;
const FINEST: usize = BY_LABEL + MAX_RADIUS;

impl Side {
    fn new(graph: &Graph) -> Self {
        let places = places(graph);
        let mut links = vec![Vec::new(); graph.nodes.len()];
        for edge in graph.edges() {
            if let (Some(&from), Some(&to)) = (places.get(&edge.from), places.get(&edge.to)) {
                let slot = (edge.kind, &edge.port.name, edge.index);
                links[from].push((hash((slot, "out")), to));
                links[to].push((hash((slot, "in")), from));
            }
        }
        let class = |node: &Node| hash(node.class.simple_name());
        let label = |node: &Node| hash((class(node), scrub(&label_without_ids(node))));
        let mut prints: Vec<Vec<u64>> =
            vec![graph.nodes.iter().map(class).collect(), graph.nodes.iter().map(label).collect()];
        for level in BY_LABEL..FINEST {
            let coarse = &prints[level];
            let refine = |(own, links): (&u64, &Vec<(u64, usize)>)| {
                let around = links.iter().map(|&(edge, other)| hash((edge, coarse[other])));
                hash((own, around.fold(0, u64::wrapping_add)))
            };
            prints.push(coarse.iter().zip(&links).map(refine).collect());
        }
        Self { links, prints, partners: vec![None; graph.nodes.len()] }
    }

    /// The nodes without a partner, keyed by fingerprint.
    fn single(&self, level: usize) -> impl Iterator<Item = (u64, usize)> {
        let all = self.prints[level].iter().copied().zip(0..);
        all.filter(|&(_, node)| self.partners[node].is_none())
    }

    /// The neighbours of `node` without a partner, keyed by fingerprint and by the edge to them.
    fn single_around(&self, node: usize, level: usize) -> impl Iterator<Item = (u64, usize)> {
        let links = self.links[node].iter().filter(|&&(_, other)| self.partners[other].is_none());
        links.map(move |&(edge, other)| (hash((edge, self.prints[level][other])), other))
    }
}

/// Pairs the nodes that are unmistakable, then works outwards from them.
struct Pairing {
    old: Side,
    new: Side,
    /// Pairs whose neighbours have yet to be looked at.
    frontier: VecDeque<(usize, usize)>,
}

impl Pairing {
    fn new(old: &Graph, new: &Graph) -> Self {
        Self { old: Side::new(old), new: Side::new(new), frontier: VecDeque::new() }
    }

    /// The partner of each old node.
    fn run(mut self) -> Vec<Option<usize>> {
        for level in (BY_LABEL..=FINEST).rev() {
            self.join_unique(bucket(self.old.single(level), self.new.single(level)));
            self.spread(&[FINEST, BY_LABEL]);
        }
        // Nodes that are alike even at the finest level are as good as interchangeable.
        for [olds, news] in bucket(self.old.single(FINEST), self.new.single(FINEST)) {
            let mut news = news.into_iter();
            for old in olds {
                if self.old.partners[old].is_none()
                    && let Some(new) = news.find(|&new| self.new.partners[new].is_none())
                {
                    self.join(old, new);
                    self.spread(&[FINEST, BY_LABEL]);
                }
            }
        }
        // What is left may be a node whose label changed, in the place of its former self.
        let partners = self.old.partners.iter().enumerate();
        self.frontier = partners.filter_map(|(old, new)| Some((old, (*new)?))).collect();
        self.spread(&[BY_LABEL, BY_CLASS]);
        self.old.partners
    }

    fn spread(&mut self, levels: &[usize]) {
        while let Some((old, new)) = self.frontier.pop_front() {
            for &level in levels {
                let olds = self.old.single_around(old, level);
                self.join_unique(bucket(olds, self.new.single_around(new, level)));
            }
        }
    }

    fn join_unique(&mut self, buckets: Vec<[Vec<usize>; 2]>) {
        for [olds, news] in buckets {
            if let (&[old], &[new]) = (&olds[..], &news[..]) {
                self.join(old, new);
            }
        }
    }

    fn join(&mut self, old: usize, new: usize) {
        if self.old.partners[old].is_none() && self.new.partners[new].is_none() {
            self.old.partners[old] = Some(new);
            self.new.partners[new] = Some(old);
            self.frontier.push_back((old, new));
        }
    }
}

/// The old and new nodes that share each key, in the order of the old graph.
fn bucket(
    old: impl Iterator<Item = (u64, usize)>,
    new: impl Iterator<Item = (u64, usize)>,
) -> Vec<[Vec<usize>; 2]> {
    let mut buckets: BTreeMap<u64, [Vec<usize>; 2]> = BTreeMap::new();
    old.for_each(|(key, node)| buckets.entry(key).or_default()[0].push(node));
    new.for_each(|(key, node)| buckets.entry(key).or_default()[1].push(node));
    let mut buckets: Vec<_> = buckets.into_values().collect();
    buckets.sort();
    buckets
}
