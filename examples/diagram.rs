//! The whole phase diagram of a model that is named at run time, such as `{type: square_well}`.

use cloudpoint::{
    CurveState, DiagramRow, Landmark, LandmarkKind, ModelFamily, Parent, PhaseDiagram, Simulation,
};

fn main() -> cloudpoint::Result<()> {
    let family = ModelFamily::parse(&std::env::args().nth(1).unwrap_or("{type: lattice_gas}".to_owned()))?;
    let simulation = Simulation::diagram(family, &Parent::schulz(50.0, 0.5..=1.4)?);
    let diagram: PhaseDiagram = simulation.target_error(3e-3).trace()?;

    for DiagramRow { state, sampled, .. } in &diagram.rows {
        let CurveState { temperature, density, shadow_density, .. } = state;
        if let Some(status) = sampled {
            println!("T = {temperature}: cloud {density}, shadow {shadow_density}, {status}");
        }
    }
    for Landmark { kind, state, remark, .. } in &diagram.landmarks {
        match (kind, state) {
            (LandmarkKind::Top, Some(top)) => println!("the top is at T = {}", top.temperature),
            _ => println!("{remark}"),
        }
    }
    for (temperature, branch, warning) in &diagram.warnings {
        println!("T = {temperature}, {branch}: {warning}");
    }
    Ok(())
}
