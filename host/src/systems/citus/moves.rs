//! A wave as SQL for the coordinator.

use crate::error::Result;
use crate::systems::dump;
use crate::systems::waves::{Change, Step};

/// One call to a line. Citus moves the shards that are colocated with the one that is named.
pub(crate) fn script(wave: &[Step<'_>], transfer_mode: Option<&str>) -> Result<String> {
    let mode = transfer_mode.map(|mode| format!(", {}", literal(mode))).unwrap_or_default();
    wave.iter()
        .map(|step| Ok(format!("SELECT citus_move_shard_placement({}{mode});\n", arguments(step)?)))
        .collect()
}

fn arguments(step: &Step<'_>) -> Result<String> {
    let shard =
        step.fragment.rsplit_once('_').and_then(|(_, id)| dump::whole::<u64>(id, "a shard's id").ok());
    let shard = shard.ok_or_else(|| step.misnamed("citus", "TABLE_ID"))?;
    let Change::Move { from, to } = step.change else {
        let help = "Citus only moves shards: keep each fragment's copies, and mark no site as down";
        return Err(step.refused("Citus", help));
    };
    let ((host, port), (new_host, new_port)) = (super::address(from)?, super::address(to)?);
    Ok(format!("{shard}, {}, {port}, {}, {new_port}", literal(host), literal(new_host)))
}

/// A string constant that means the same whatever `standard_conforming_strings` is.
fn literal(text: &str) -> String {
    let prefix = if text.contains('\\') { "E" } else { "" };
    format!("{prefix}'{}'", text.replace('\\', "\\\\").replace('\'', "''"))
}
