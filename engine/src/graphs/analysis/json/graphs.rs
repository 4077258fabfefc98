//! Graphs as JSON.

use serde::{Serialize, Serializer};

use super::{Array, Json, object};
use crate::bgv::{Block, Edge, EdgeKind, Graph, Node};
use crate::graphs::analysis::{Slot, label};

impl Serialize for Json<'_, Graph> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        object!(serializer, {
            "properties": Json(&self.0.properties),
            "nodes": Array(|| self.0.nodes.iter().map(Json)),
            "edges": Array(|| self.0.edges().map(Owned)),
            "blocks": Array(|| self.0.blocks.iter().map(Json)),
        })
    }
}

impl Serialize for Json<'_, Node> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        object!(serializer, {
            "id": self.0.id,
            "class": &*self.0.class.name,
            "label": label(self.0),
            "properties": Json(&self.0.properties),
        })
    }
}

impl Serialize for Json<'_, Edge<'_>> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let edge = self.0;
        object!(serializer, {
            "from": edge.from,
            "to": edge.to,
            "kind": if edge.kind == EdgeKind::Input { "input" } else { "successor" },
            "port": &*edge.port.name,
            "index": edge.index,
            "type": Slot::of(edge).input_type(),
        })
    }
}

/// Edges are made on the fly, so there is nothing for [`Json`] to borrow.
struct Owned<'a>(Edge<'a>);

impl Serialize for Owned<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Json(&self.0).serialize(serializer)
    }
}

impl Serialize for Json<'_, Block> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        object!(serializer, {
            "id": self.0.id,
            "nodes": Array(|| self.0.nodes.iter().filter(|&&id| id >= 0)),
            "successors": self.0.successors,
        })
    }
}
