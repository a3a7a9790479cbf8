//! Plain bytes, deflated in columns.
//!
//! A lattice's replicas lie side by side at each site, and each has its own density. Every column
//! then has statistics of its own.

use std::io::Read;

use cloudpoint_core::math::index_of_largest;
use flate2::read::DeflateDecoder;
use serde::{Deserialize, Serialize};
use zlib_rs::{DeflateConfig, ReturnCode, Strategy};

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

fn deflated(bytes: &[u8], strategy: Strategy) -> Option<Vec<u8>> {
    // Negative window bits leave out zlib's own header and checksum.
    let config = DeflateConfig { strategy, window_bits: -15, ..DeflateConfig::default() };
    let mut room = vec![0; zlib_rs::compress_bound(bytes.len())];
    let (written, code) = zlib_rs::compress_slice(&mut room, bytes, config);
    (code == ReturnCode::Ok).then(|| written.to_vec())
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
            let column: Vec<u8> = bytes.iter().skip(first).step_by(stride).copied().collect();
            // Among few distinct bytes, most repeats are chance, and cost more than they save.
            let by_each =
                [Strategy::HuffmanOnly, Strategy::Default].map(|strategy| deflated(&column, strategy));
            by_each.into_iter().flatten().min_by_key(Vec::len)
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
