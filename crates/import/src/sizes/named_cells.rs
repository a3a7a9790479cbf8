//! The cells that the manifest names. Nothing else in the file is looked at.

use cloudpoint_core::{Result, require};

use super::reader::{Record, Selection, SizeReader};
use crate::text::{Area, CellRange, cell_name};

fn describe(strips: &[Area]) -> String {
    let corners = strips[0].cells().next().into_iter().chain(strips[strips.len() - 1].cells().last());
    format!("cells {}", corners.map(cell_name).collect::<Vec<_>>().join(":"))
}

impl<'a> SizeReader<'a> {
    pub(super) fn in_cells(&self, sizes: &CellRange, weights: Option<&CellRange>) -> Result<Selection<'a>> {
        let (sizes, is_across) = sizes.strips(self.rows, None)?;
        let Some(weights) = weights else {
            let all = match is_across {
                true => Area {
                    rows: sizes.iter().map(|strip| strip.rows[0]).collect::<Vec<_>>().into(),
                    ..sizes[0].clone()
                },
                false => sizes[0].with_columns(sizes.iter().map(|strip| strip.columns[0])),
            };
            let (records, places) = (vec![Record::new(1, &all, None)], [describe(&sizes), String::new()]);
            return Ok(Selection { records, places, ..Selection::default() });
        };
        let weights = weights.strips(self.rows, Some(is_across))?.0;
        let (count, filled) = (sizes[0].len(), weights[0].len());
        require(
            sizes.len() <= 2 && (filled..=filled + 1).contains(&count),
            "weight_cells",
            format!("{} run(s) of {count} sizes do not match {filled} weights", sizes.len()),
            "give a size, or two edges side by side, for each weight; or one more edge than weights",
        )?;
        let record = |(number, weights): (usize, &Area<'a>)| Record {
            upper_edges: sizes.get(1).cloned(),
            ..Record::new(number, &sizes[0], Some(weights.clone()))
        };
        let repeats = self.repeats(&Vec::from_iter(&weights), |_| String::new(), |_| 0)?;
        Ok(Selection {
            records: repeats.into_iter().map(record).collect(),
            places: [describe(&sizes), describe(&weights)],
            may_be_edges: true,
            ..Selection::default()
        })
    }
}
