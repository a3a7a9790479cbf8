//! The choice between equivalent implementations of a model.

/// Which implementation advances the replicas. All give the same bits.
///
/// ```
/// use cloudpoint::{Branch, Kernel, LatticeGas, Parent, Simulation};
///
/// let simulation = Simulation::new(LatticeGas::with_side(3)?, &Parent::discrete(&[1.0], &[1.0])?, 0.9);
/// let density = |kernel| -> cloudpoint::Result<_> {
///     Ok(simulation.clone().target_error(0.01).kernel(kernel).run()?.cloud_point(Branch::Gas)?.density)
/// };
/// assert_eq!(density(Kernel::Simd)?, density(Kernel::Portable)?);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Kernel {
    /// AVX2 where the CPU has it, or AVX-512 for a fluid in a small box; the portable kernel elsewhere.
    #[default]
    Simd,
    /// Array code that the compiler vectorises for any CPU.
    Portable,
    /// One replica at a time: the readable definition.
    Scalar,
}
