//! LiveKit's history: the items of the OpenAI Responses API, and a few of its own.

use super::shape::Shape;

pub(super) const SHAPE: Shape =
    Shape { ignored_types: &["agent_config_update", "agent_handoff"], ..Shape::EMPTY };
