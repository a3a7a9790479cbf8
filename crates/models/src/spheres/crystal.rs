//! Telling a crystal from a liquid, by the bond order of ten Wolde, Ruiz-Montero and Frenkel.

use cloudpoint_core::math::{add_scaled, dot, square};

use super::pair_loop::Particle;

/// The nearest particles that count as neighbours.
const NEIGHBOURS: usize = 12;
/// Two neighbours are connected when their q₆ vectors have at least this cosine,
const ALIGNED: f64 = 0.7;
/// and a particle with so many connections is part of a crystal.
const CONNECTIONS: usize = 7;
/// With this share of its particles in a crystal a box is frozen. A liquid has a hundredth.
const FROZEN_SHARE: f64 = 0.3;

/// The real spherical harmonics of degree 6 in this direction, with one common factor left out.
fn harmonics([x, y, z]: [f64; 3]) -> [f64; 13] {
    let zz = z * z;
    // The m-th derivative of P₆(z), and (6 + m)!/(6 − m)!.
    let legendre: [(f64, f64); 7] = [
        ((((231.0 * zz - 315.0) * zz + 105.0) * zz - 5.0) / 16.0, 1.0),
        (z * ((693.0 * zz - 630.0) * zz + 105.0) / 8.0, 42.0),
        (((3465.0 * zz - 1890.0) * zz + 105.0) / 8.0, 1680.0),
        (z * (3465.0 * zz - 945.0) / 2.0, 60_480.0),
        ((10_395.0 * zz - 945.0) / 2.0, 1_814_400.0),
        (10_395.0 * z, 39_916_800.0),
        (10_395.0, 479_001_600.0),
    ];
    let (mut values, mut turn) = ([legendre[0].0; 13], (1.0, 0.0));
    for (m, (derivative, factorials)) in legendre.into_iter().enumerate().skip(1) {
        turn = (turn.0 * x - turn.1 * y, turn.0 * y + turn.1 * x);
        let size = derivative * (2.0 / factorials).sqrt();
        (values[2 * m - 1], values[2 * m]) = (size * turn.0, size * turn.1);
    }
    values
}

fn nearest(particles: &[Particle], own: usize) -> Vec<usize> {
    let others = particles.iter().enumerate().filter(|other| other.0 != own);
    // The bits of positive floats are in their order.
    let mut others: Vec<(u32, usize)> =
        others.map(|(index, other)| (particles[own].squared_steps_to(other).to_bits(), index)).collect();
    others.select_nth_unstable(NEIGHBOURS - 1).0.sort_unstable();
    others[..NEIGHBOURS].iter().map(|other| other.1).collect()
}

/// The share of `particles` whose surroundings are ordered like their neighbours'.
pub(super) fn crystalline_share(particles: &[Particle]) -> f64 {
    // Among fewer, periodic images alone would align the neighbourhoods.
    if particles.len() < 4 * NEIGHBOURS {
        return 0.0;
    }
    let neighbours: Vec<Vec<usize>> = (0..particles.len()).map(|own| nearest(particles, own)).collect();
    let order = |(particle, neighbours): (&Particle, &Vec<usize>)| {
        let mut sum = [0.0; 13];
        for &other in neighbours {
            let bond = particle.towards(&particles[other]).map(f64::from);
            let length = bond.map(square).iter().sum::<f64>().sqrt();
            add_scaled(&mut sum, 1.0, &harmonics(bond.map(|x| x / length)));
        }
        let norm = dot(&sum, &sum).sqrt();
        sum.map(|x| x / norm)
    };
    let orders: Vec<[f64; 13]> = particles.iter().zip(&neighbours).map(order).collect();
    let is_crystalline = |(own, neighbours): &(&[f64; 13], &Vec<usize>)| {
        neighbours.iter().filter(|&&other| dot(*own, &orders[other]) > ALIGNED).count() >= CONNECTIONS
    };
    orders.iter().zip(&neighbours).filter(is_crystalline).count() as f64 / particles.len() as f64
}

/// Of a box's particles, each with its species.
pub(super) fn is_frozen(particles: &[(Particle, u16)]) -> bool {
    crystalline_share(&Vec::from_iter(particles.iter().map(|own| own.0))) > FROZEN_SHARE
}
