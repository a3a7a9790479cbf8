//! A particle of a phase, as pictures and other programs need it.

/// One particle in a periodic cube.
///
/// ```
/// use cloudpoint::Sphere;
///
/// let sphere = Sphere { position: [0.5, 7.25, 3.0], sigma: 1.2 };
/// assert_eq!(sphere.radius(), 0.6);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sphere {
    /// Of its centre; each coordinate runs from 0 to L.
    pub position: [f64; 3],
    /// Its diameter.
    pub sigma: f64,
}

impl Sphere {
    /// σ/2.
    pub fn radius(&self) -> f64 {
        self.sigma / 2.0
    }
}
