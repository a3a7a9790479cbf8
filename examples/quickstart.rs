use cloudpoint::{Branch, LatticeGas, Parent, Simulation};

fn main() -> cloudpoint::Result<()> {
    let parent = Parent::schulz(50.0, 0.5..=1.4)?.shifted(0.01)?;
    let samples = Simulation::new(LatticeGas::with_side(10)?, &parent, 1.171).target_error(3e-4).run()?;
    let point = samples.cloud_point(Branch::Gas)?;
    println!("cloud density {}, shadow density {}", point.density, point.shadow.density);
    Ok(())
}
