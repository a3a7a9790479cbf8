//! A parent of chains as polymer scientists give it: by molar masses, by Mn, Mw and Đ, and as blends by mass.

use cloudpoint_core::{
    Amount, BadArgument, Dimension, Form, Parent, Result, Shape, Species, Unit, UnitScale, math::significant,
    note, require, require_positive,
};

use super::{
    file::{Distribution, ParentFile},
    locate::Context,
    parent::MAX_COMPONENTS,
    scalars::Number,
};

/// Cutoffs that move Mn or Mw by a larger share are remarked on.
const NOTABLE: f64 = 0.01;

impl ParentFile {
    pub(super) fn speaks_of_chains(&self) -> bool {
        let is_mass =
            |amount: &Amount| amount.unit.as_ref().is_some_and(|unit| unit.dimension == Dimension::MolarMass);
        let has_masses = self.distribution != Distribution::Table
            && self.clone().lengths().iter().any(|own| is_mass(own.1));
        has_masses
            || [&self.mn, &self.mw, &self.segment_mass].iter().any(|key| key.is_some())
            || self.dispersity.or(self.mass_fraction).is_some()
            || self.components.iter().flatten().any(Self::speaks_of_chains)
    }

    pub(super) fn resolve_chains(&self, context: &mut Context) -> Result<Parent> {
        let mut plain = self.clone();
        context.molar_mass = plain.in_segments().map_err(context.locate(&["parent"]))?;
        if plain.distribution == Distribution::Sum {
            let remedy = "remove it, or give it to a single distribution";
            context.require(
                plain.shift.is_none() && plain.bins.is_none(),
                &["parent"],
                "a blend takes no `shift` or `bins`",
                remedy,
            )?;
            return Parent::new(plain.blend(context)?, 0.0).map_err(context.locate(&["parent"]));
        }
        let nominal = plain.shape_of_averages(context, &["parent"])?;
        let parent = plain.resolve_plain(context)?;
        context.require(
            context.molar_mass.is_none() || parent.check_chains().is_ok(),
            &["parent", "segment_mass"],
            "the chains are no heavier than one segment",
            "check the units of the molar masses; a column of their logarithms is headed `log M`",
        )?;
        remark_on_cutoffs(nominal, &parent.lengths(), context);
        Ok(parent)
    }

    /// Turns every molar mass into segments, and gives what one of those stands for. A table's cutoffs stay.
    fn in_segments(&mut self) -> Result<Option<UnitScale>, BadArgument> {
        let segment = self.segment_mass.clone();
        let is_of_table = |key: &str, tables: &[String]| {
            tables
                .iter()
                .any(|table| key.strip_prefix(table).is_some_and(|own| ["min", "max"].contains(&own)))
        };
        let parts = self
            .components
            .iter()
            .flatten()
            .enumerate()
            .filter(|(_, part)| part.distribution == Distribution::Table);
        let mut tables: Vec<String> = parts.map(|(index, _)| format!("components.{index}.")).collect();
        tables.extend((self.distribution == Distribution::Table).then(String::new));
        let mut masses: Vec<_> =
            self.lengths().into_iter().filter(|(key, _)| !is_of_table(key, &tables)).collect();
        let unit = masses.iter().find_map(|(_, mass)| mass.unit.clone());
        let Some(segment) = segment else {
            let remedy =
                "add `segment_mass` in `parent`, such as `104 g/mol`, or give plain numbers of segments";
            let check = |(key, mass): &(String, &mut Amount)| {
                require(
                    mass.unit.is_none(),
                    key,
                    format!("`{key}` is {mass}, but a segment's mass is not known"),
                    remedy,
                )
            };
            return masses.iter().try_for_each(check).map(|()| None);
        };
        let unit =
            unit.filter(|unit| unit.dimension == Dimension::MolarMass).unwrap_or_else(Unit::grams_per_mole);
        let scale = UnitScale { unit, one: segment.required_in_si("segment_mass", Dimension::MolarMass)? };
        for (key, mass) in &mut masses {
            // It could be meant in segments, or in g/mol.
            let cause = format!("`{key}` has no unit, while `segment_mass` has");
            require(
                mass.unit.is_some() || mass.value == 0.0,
                key,
                cause,
                format!("write it, as in `{mass} g/mol`"),
            )?;
            **mass = scale.reduce(key, mass)?.into();
        }
        Ok(Some(scale))
    }

    /// Puts a mean, a width and cutoffs in the place of Mn, Mw and Đ, and gives the first two of those.
    fn shape_of_averages(&mut self, context: &mut Context, place: &[&str]) -> Result<Option<[f64; 2]>> {
        let (mn, mw) = (self.mn.take().map(|own| own.value), self.mw.take().map(|own| own.value));
        let dispersity = self.dispersity.take().map(|own| own.0);
        let is_alone = self.mean.is_none() && self.z.or(self.delta).is_none();
        let (mn, dispersity) = match (mn, mw, dispersity) {
            (None, None, None) => return Ok(None),
            (Some(mn), Some(mw), None) if is_alone => (mn, mw / mn),
            (Some(mn), None, Some(dispersity)) if is_alone => (mn, dispersity),
            (None, Some(mw), Some(dispersity)) if is_alone => (mw / dispersity, dispersity),
            _ => {
                let remedy = "give just two of them, as in `mw: 200 kg/mol, dispersity: 2`, and no `mean`, `z` or `delta`";
                return Err(context.error(
                    place,
                    "`mn`, `mw` and `dispersity` do not fix one distribution",
                    remedy,
                ));
            }
        };
        let shape = if self.distribution == Distribution::Schulz {
            Shape::schulz_zimm
        } else {
            Shape::lognormal_chains
        };
        let shape = shape(mn, dispersity).map_err(context.locate(place))?;
        match shape {
            Shape::Schulz { z, .. } => self.z = Some(Number(z)),
            Shape::LogNormal { delta, .. } => self.delta = Some(Number(delta)),
            _ => {}
        }
        self.mean = Some(mn.into());
        self.min.get_or_insert(1.0.into());
        if self.max.is_none() {
            self.max = Some(shape.longest_chain().into());
            context
                .notes
                .push(format!("chains are cut off at {} segments; `max` sets that", shape.longest_chain()));
        }
        Ok(Some([mn, mn * dispersity]))
    }

    /// Of any distributions. It stays continuous if all are.
    fn blend(&mut self, context: &mut Context) -> Result<Form> {
        let parts = self.components.take().unwrap_or_default();
        let (cause, remedy) = (
            format!("the sum has {} components", parts.len()),
            format!("list 1 to {MAX_COMPONENTS} distributions under `components`"),
        );
        context.require(
            (1..=MAX_COMPONENTS).contains(&parts.len()),
            &["parent", "components"],
            cause,
            remedy,
        )?;
        let is_by_mass = parts.iter().any(|part| part.mass_fraction.is_some());
        let (mut shapes, mut points) = (Vec::new(), Vec::new());
        for (index, mut part) in parts.into_iter().enumerate() {
            let index = index.to_string();
            let place = ["parent", "components", index.as_str()];
            part.check_keys(context, &place, &["weight", "mass_fraction"])?;
            let share = part.share(is_by_mass).map_err(context.locate(&place))?;
            let weight = |lengths: &Species| if is_by_mass { share / lengths.mean() } else { share };
            let is_listed = matches!(part.distribution, Distribution::Table | Distribution::Discrete);
            let lengths = if is_listed {
                let remedy = "give each component its own";
                context.require(
                    self.min.is_none() && self.max.is_none(),
                    &place,
                    "a blend with a table or a list has no common cutoffs",
                    remedy,
                )?;
                part.resolve_plain(context)?.lengths()
            } else {
                (part.min, part.max) = (part.min.or(self.min.clone()), part.max.or(self.max.clone()));
                let nominal = part.shape_of_averages(context, &place)?;
                let shape = part.component(context, &place, 1.0)?;
                let lengths = Parent::new(Form::Continuous(vec![shape]), 0.0)
                    .map_err(context.locate(&place))?
                    .lengths();
                remark_on_cutoffs(nominal, &lengths, context);
                shapes.push(shape.with_weight(weight(&lengths)));
                lengths
            };
            let weight = weight(&lengths);
            points.push(Vec::from_iter(lengths.points().map(|(sigma, fraction)| (sigma, weight * fraction))));
        }
        // One table no longer stands for the parent.
        context.sizes = None;
        Ok(if shapes.len() == points.len() {
            Form::Continuous(shapes)
        } else {
            Form::Table(Species::new(points.concat()))
        })
    }

    fn share(&self, is_by_mass: bool) -> Result<f64, BadArgument> {
        let key = if is_by_mass { "mass_fraction" } else { "weight" };
        let is_clear = if is_by_mass {
            self.mass_fraction.is_some() && self.weight.is_none()
        } else {
            self.weight.is_some()
        };
        let remedy =
            "give every component a `mass_fraction`, or every one its share of the chains as `weight`";
        require(is_clear, key, "the components' shares are not all of one kind", remedy)?;
        let share = self.mass_fraction.or(self.weight).map_or(f64::NAN, |share| share.0);
        require_positive(key, share).map(|()| share)
    }
}

fn remark_on_cutoffs(nominal: Option<[f64; 2]>, lengths: &Species, context: &mut Context) {
    let Some(nominal) = nominal else { return };
    let [mn, mw] = [lengths.mean() / nominal[0], lengths.weight_mean() / nominal[1]].map(|ratio| ratio - 1.0);
    if mn.abs().max(mw.abs()) > NOTABLE {
        let [mn, mw] = [mn, mw].map(|change| significant(100.0 * change, 2));
        context.notes.push(note::warning(format!(
            "the cutoffs change Mn by {mn:+} % and Mw by {mw:+} %; `min` and `max` set them"
        )));
    }
}
