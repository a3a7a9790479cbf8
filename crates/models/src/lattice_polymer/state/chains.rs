//! How the monomers are joined. Each chain lies in a ring of its own, so both its ends move in constant time.

use super::Site;

/// A chain's place in its ring. Positions wrap.
#[derive(Clone, Copy)]
struct Span {
    head: u32,
    /// From the tail towards the head: 1, or −1.
    step: u32,
    length: u32,
}

/// Moves act on a chain's head, and turn it round to reach the other end.
#[derive(Clone)]
pub(crate) struct Chains {
    spans: Vec<Span>,
    rings: Vec<Site>,
    /// A ring has 2 to this power of places.
    bits: u32,
    /// For each filled site, its place among all rings.
    places: Vec<u32>,
}

impl Chains {
    pub fn new(volume: usize, longest: usize) -> Self {
        Self {
            spans: Vec::new(),
            rings: Vec::new(),
            bits: longest.next_power_of_two().ilog2(),
            places: vec![0; volume],
        }
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.spans.len()
    }

    #[inline(always)]
    pub fn length(&self, chain: usize) -> usize {
        self.spans[chain].length as usize
    }

    /// Of the monomer so many bonds `behind` the head.
    #[inline(always)]
    fn place(&self, chain: usize, behind: usize) -> usize {
        let Span { head, step, .. } = self.spans[chain];
        chain << self.bits
            | (head.wrapping_sub(step.wrapping_mul(behind as u32)) & ((1 << self.bits) - 1)) as usize
    }

    #[inline(always)]
    pub fn site(&self, chain: usize, behind: usize) -> Site {
        self.rings[self.place(chain, behind)]
    }

    #[inline(always)]
    fn put(&mut self, chain: usize, behind: usize, site: Site) {
        let place = self.place(chain, behind);
        (self.rings[place], self.places[site as usize]) = (site, place as u32);
    }

    /// From the tail to the head.
    pub fn sites(&self, chain: usize) -> impl Iterator<Item = Site> {
        (0..self.length(chain)).rev().map(move |behind| self.site(chain, behind))
    }

    /// The chain that fills `site`.
    #[inline(always)]
    pub fn owner(&self, site: Site) -> usize {
        (self.places[site as usize] >> self.bits) as usize
    }

    /// How many bonds that lies behind its chain's head.
    #[inline(always)]
    pub fn behind(&self, site: Site) -> usize {
        let Span { head, step, .. } = self.spans[self.owner(site)];
        (head.wrapping_sub(self.places[site as usize]).wrapping_mul(step) & ((1 << self.bits) - 1)) as usize
    }

    /// Makes the tail the head, if it `should`.
    #[inline(always)]
    pub fn turn_if(&mut self, should: bool, chain: usize) {
        let Span { head, step, length } = &mut self.spans[chain];
        *head = head.wrapping_sub(step.wrapping_mul(u32::from(should) * (*length - 1)));
        *step = if should { step.wrapping_neg() } else { *step };
    }

    #[inline(always)]
    pub fn push(&mut self, chain: usize, site: Site) {
        let Span { head, step, length } = &mut self.spans[chain];
        (*head, *length) = (head.wrapping_add(*step), *length + 1);
        self.put(chain, 0, site);
    }

    /// Takes so many monomers off the head.
    #[inline(always)]
    pub fn cut(&mut self, chain: usize, monomers: usize) {
        let Span { head, step, length } = &mut self.spans[chain];
        (*head, *length) = (head.wrapping_sub(step.wrapping_mul(monomers as u32)), *length - monomers as u32);
    }

    /// Takes the tail off, and adds a head.
    #[inline(always)]
    pub fn slither(&mut self, chain: usize, site: Site) {
        self.spans[chain].length -= 1;
        self.push(chain, site);
    }

    /// Reverses the order of so many monomers at the head.
    pub fn fold(&mut self, chain: usize, monomers: usize) {
        for near in 0..monomers / 2 {
            let far = monomers - 1 - near;
            let sites = (self.site(chain, near), self.site(chain, far));
            self.put(chain, near, sites.1);
            self.put(chain, far, sites.0);
        }
    }

    /// Joins so many monomers at the head of `donor` to the head of `chain`, in their order.
    pub fn graft(&mut self, chain: usize, donor: usize, monomers: usize) {
        (0..monomers).rev().for_each(|behind| self.push(chain, self.site(donor, behind)));
        self.cut(donor, monomers);
    }

    /// It becomes the last.
    pub fn add(&mut self, sites: impl IntoIterator<Item = Site>) {
        let chain = self.count();
        self.spans.push(Span { head: 0, step: 1, length: 0 });
        self.rings.resize(self.rings.len().max((chain + 1) << self.bits), 0);
        sites.into_iter().for_each(|site| self.push(chain, site));
    }

    /// The last chain takes its number.
    pub fn remove(&mut self, chain: usize) {
        let last = self.count() - 1;
        self.spans[chain] = self.spans[last];
        for behind in 0..if chain < last { self.length(last) } else { 0 } {
            self.put(chain, behind, self.site(last, behind));
        }
        self.spans.pop();
    }
}
