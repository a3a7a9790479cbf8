//! What a model's particles can do, beyond what every model's can.

/// Each switches on one part of the sampling or of the results. A model states them in its geometry.
///
/// ```
/// use cloudpoint::{Size, model::{Ability, Geometry}};
///
/// let geometry = Geometry::new(Size::Box(8.0)).with(Ability::Pressure);
/// assert!(geometry.has(Ability::Pressure) && !geometry.has(Ability::Jamming));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ability {
    /// σ is a diameter, so results have volume fractions.
    Diameters,
    /// Every N is resolved and sampled down to the empty box, so results have a pressure.
    Pressure,
    /// A box can be too full to relax. Tuning then keeps to a valley between a gas and a liquid, and
    /// bridges the N that a pilot run could not reach.
    Jamming,
    /// Particles may come and go while the density stays, as in a gel. Such a run is `arrested`.
    Arrest,
    /// Gas and liquid are so unlike that every search for the critical point must fit the field mixing.
    FieldMixing,
    /// The N above the liquid's peak relax last. Burn-in, round trips and drift then take them in.
    SlowLiquid,
}
