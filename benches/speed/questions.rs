//! What a sample's cloud temperature and a sweep cost, against the plain cloud densities that they replace.

use cloudpoint::Estimate;

use super::{FLUID, LATTICE, Outcome, Run, seeds, with_each_seed};

/// The share of T over which the slope of the cloud curve is measured, on each side.
const SLOPE_STEP: f64 = 0.003;

/// Core-seconds times the squared error of `column`, and its mean.
fn cost(keys: &str, column: &str) -> Outcome<(f64, f64)> {
    let runs = with_each_seed(seeds(6)?, |seed| Run::of(&format!("{keys}, seeds: {seed}"), column, 1))?;
    let average = |term: fn(&Run) -> f64| runs.iter().map(term).sum::<f64>() / runs.len() as f64;
    let variance = average(|run| libm::pow(run.estimates[0].error.unwrap_or(f64::NAN), 2.0));
    Ok((average(|run| run.seconds) * variance, average(|run| run.estimates[0].value)))
}

/// Two errors are of the same precision if the slope of the cloud curve turns one into the other.
pub fn cloud_temperature() -> Outcome {
    println!(
        "cost of a cloud temperature over that of a cloud density of the same precision, tuning included"
    );
    for (name, system, temperature, relative_error) in [
        (LATTICE.name, LATTICE.system, LATTICE.temperature, 1e-3),
        ("the same at T = 0.9", LATTICE.system, 0.9, 1e-3),
        (FLUID.name, FLUID.system, FLUID.temperature, 4e-3),
    ] {
        let at = |temperature: f64| {
            format!("{system}, temperature: {temperature}, relative_error: {relative_error}")
        };
        let (forwards, density) = cost(&at(temperature), "n_cloud")?;
        let beside = |step: f64| {
            Run::of(&at(temperature * (1.0 + step)), "n_cloud", 2).map(|run| run.estimates[0].value)
        };
        let slope = (beside(SLOPE_STEP)? - beside(-SLOPE_STEP)?) / (2.0 * SLOPE_STEP * temperature);
        let target = relative_error * density / slope;
        let backwards =
            cost(&format!("{system}, parent_densities: {density}, target_error: {target}"), "temperature")?.0;
        println!("{name}: {:.2}, for T to {target:.1e}", backwards * slope * slope / forwards);
    }
    Ok(())
}

pub fn sweep() -> Outcome {
    const VALUES: [u32; 8] = [43, 45, 47, 49, 51, 53, 55, 57];
    const WELL: &str =
        "model: {type: square_well}, box_sizes: 5, parent: {distribution: schulz, z: 50, min: 0.7, max: 1.3}";
    println!("time of a sweep of eight z over that of eight separate runs");
    for (name, system, temperature, relative_error) in [
        (LATTICE.name, LATTICE.system, LATTICE.temperature, 1e-2),
        (LATTICE.name, LATTICE.system, LATTICE.temperature, 1.5e-3),
        ("a square well at L = 5", WELL, 1.05, 1e-2),
    ] {
        let ratio = |seed: u64| {
            let keys = format!("temperature: {temperature}, relative_error: {relative_error}, seeds: {seed}");
            let time = |z: String| {
                let system = system.replace("z: 50", &format!("z: {z}"));
                Run::of(&format!("{system}, {keys}"), "n_cloud", 1).map(|run| run.seconds)
            };
            let apart = VALUES.iter().map(|z| time(z.to_string())).sum::<Outcome<f64>>()?;
            Ok(time(format!("{VALUES:?}"))? / apart)
        };
        let ratios = with_each_seed(seeds(4)?, ratio)?;
        let count = ratios.len() as f64;
        let mean = ratios.iter().sum::<f64>() / count;
        let variance = ratios.iter().map(|ratio| libm::pow(ratio - mean, 2.0)).sum::<f64>() / (count - 1.0);
        println!("{name}, to {relative_error}: {}", Estimate::new(mean, (variance / count).sqrt()));
    }
    Ok(())
}
