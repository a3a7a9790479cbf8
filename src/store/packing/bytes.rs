//! Plain bytes, deflated in columns.
//!
//! A lattice's replicas lie side by side at each site, and each has its own density. Every column
//! then has statistics of its own.

use std::io::{Read, Write};

use flate2::{Compression, read::DeflateDecoder, write::DeflateEncoder};
use serde::{Deserialize, Serialize};

use crate::math::index_of_largest;

/// The bytes of a site, for 1 to 8 bits a replica, or else none of them.
const STRIDES: [usize; 9] = [1, 2, 4, 6, 8, 10, 12, 14, 16];
/// A further column must raise the chance that two of its bytes agree by this share.
const LEAST_GAIN: f64 = 0.005;
/// The stride is chosen by so many bytes at the end.
const EXAMINED: usize = 1 << 14;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Deflated {
    columns: Vec<Vec<u8>>,
}

/// The chance that two bytes of a column agree.
fn likeness(bytes: &[u8], stride: usize) -> f64 {
    let mut counts = vec![[0_u32; 256]; stride];
    for row in bytes.chunks_exact(stride) {
        row.iter().zip(&mut counts).for_each(|(&byte, counts)| counts[usize::from(byte)] += 1);
    }
    let pairs = |count: usize| (count * count.saturating_sub(1)) as f64;
    let agreeing: f64 = counts.as_flattened().iter().map(|&count| pairs(count as usize)).sum();
    agreeing / (stride as f64 * pairs(bytes.len() / stride)).max(1.0)
}

impl Deflated {
    pub fn whole(bytes: &[u8]) -> Option<Self> {
        Self::with_stride(bytes, 1)
    }

    pub fn in_columns(bytes: &[u8]) -> Option<Self> {
        let examined = &bytes[bytes.len().saturating_sub(EXAMINED)..];
        let merit = |stride: usize| likeness(examined, stride) * (1.0 - LEAST_GAIN * stride as f64);
        Self::with_stride(bytes, STRIDES[index_of_largest(STRIDES.map(merit))])
    }

    fn with_stride(bytes: &[u8], stride: usize) -> Option<Self> {
        let column = |first: usize| {
            let mut encoder = DeflateEncoder::new(Vec::new(), Compression::default());
            encoder.write_all(&bytes.iter().skip(first).step_by(stride).copied().collect::<Vec<_>>()).ok()?;
            encoder.finish().ok()
        };
        Some(Self { columns: (0..stride).map(column).collect::<Option<_>>()? })
    }

    pub fn inflated(&self) -> Option<Vec<u8>> {
        let inflate = |column: &Vec<u8>| {
            let mut bytes = Vec::new();
            DeflateDecoder::new(&column[..]).read_to_end(&mut bytes).ok().map(|_| bytes)
        };
        let columns: Vec<Vec<u8>> = self.columns.iter().map(inflate).collect::<Option<_>>()?;
        let mut bytes = vec![0; columns.iter().map(Vec::len).sum()];
        for (first, column) in columns.iter().enumerate() {
            bytes
                .iter_mut()
                .skip(first)
                .step_by(columns.len())
                .zip(column)
                .for_each(|(byte, &own)| *byte = own);
        }
        Some(bytes)
    }
}
