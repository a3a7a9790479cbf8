//! Any result of the library as a Polars DataFrame and as a figure.
//!
//! A result goes into the same rows as in an experiment's tables, and where the report has a
//! figure for those rows, that one is drawn.

use cloudpoint_core::{
    Branch, CloudLimit, CloudPoint, Coexistence, CriticalLimit, CriticalPoint, Daughters, DensityHistogram,
    Estimate, Flash, Method, MethodACurve, Parent, Peaks, PhaseDiagram, Size, Snapshot,
    math::{Ranked, largest, significant},
};
use polars::prelude::DataFrame;

use crate::{
    Figure, Tables,
    figures::{
        Bins, PARENT_DENSITY, View, density_text,
        fractionation::{Fractionation, yields},
        line, phases, scaling, size_label, sizes, states, whole_diagram,
    },
    plot::{Axis, BLACK, BLUE, Chart, Colour, GREY, ORANGE, Point, Style, VERMILION, exact},
    tables::{
        Column, Record, Role, Table, add_cloud_limit, add_cloud_point, add_coexistence, add_critical_limit,
        add_critical_point, add_daughters, add_diagram, add_flash, add_histogram, add_method_a, sphere_rows,
        state_key, to_frame,
    },
};

/// A result that can be tabulated and drawn. Lists of cloud points, coexistence states and
/// critical points are results too.
///
/// ```
/// use cloudpoint::{Branch, Present};
///
/// # let parent = cloudpoint::Parent::discrete(&[0.9, 1.1], &[0.5, 0.5])?;
/// # let simulation = cloudpoint::Simulation::new(cloudpoint::LatticeGas::with_side(5)?, &parent, 1.0);
/// # let samples = simulation.target_error(2e-3).run()?;
/// let point = samples.cloud_point(Branch::Gas)?;
/// assert_eq!(point.to_frame().height(), 1);
/// assert!(point.state.daughters().to_figure().plot().to_json().contains("liquid"));
/// # Ok::<(), cloudpoint::Error>(())
/// ```
pub trait Present {
    /// With the columns of the experiment's table of the same kind. Each estimate `x` has its
    /// error in `x_error`.
    fn to_frame(&self) -> DataFrame;

    /// With error bars or bands of one standard error.
    fn to_figure(&self) -> Figure;
}

pub(crate) fn tables_of<T>(results: &[T], add: impl Fn(&mut Tables, &T)) -> Tables {
    let mut tables = Tables::default();
    results.iter().for_each(|result| add(&mut tables, result));
    tables
}

/// One of the report's figures, or empty axes if the rows allow none.
fn drawn(
    tables: &Tables,
    temperature: f64,
    branch: Branch,
    figure: impl Fn(&View) -> Option<Figure>,
) -> Figure {
    let view = View { tables, temperature, branch, sizes: &sizes(tables), suffix: String::new() };
    figure(&view).unwrap_or_else(nothing)
}

pub(crate) fn nothing() -> Figure {
    Chart::new(Axis::linear(""), Axis::linear("")).into_figure("empty", "There is nothing to draw.")
}

fn place(temperature: Estimate, size: Option<Size>) -> String {
    let size = size.map(|size| format!(", L = {size}")).unwrap_or_default();
    // Reweighting holds 1/T, which does not always give back the last digit of T.
    let typed = significant(temperature.value, 10);
    format!("T = {}{size}", Estimate { value: typed, ..temperature }.short())
}

/// p(n), with the threshold marked if there is one.
fn histogram_figure(histogram: &DensityHistogram, threshold: Option<Estimate>, what: &str) -> Figure {
    let mut chart = Chart::new(Axis::linear(states::DENSITY), Axis::linear(states::PROBABILITY));
    let points = histogram.points().into_iter().map(|(n, p)| (exact(n), p));
    let side = histogram.size.map(Size::side);
    chart.add(&size_label(side), Colour::of_any_size(side, &[]), Style::Thick, points);
    if let Some(threshold) = threshold {
        let top = largest(histogram.probability.iter().map(|p| p.value));
        chart.add(
            "threshold <i>n</i>*",
            GREY,
            Style::Dashed,
            [0.0, top].map(|p| (exact(threshold.value), exact(p))),
        );
    }
    chart.into_figure("histogram", format!("p(n){what}; {}.", place(histogram.temperature, histogram.size)))
}

impl Present for Parent {
    fn to_frame(&self) -> DataFrame {
        let row = |(sigma, f)| {
            Record::default().with_number(Column::Sigma, sigma).with_number(Column::ParentFraction, f)
        };
        to_frame(&self.points().into_iter().map(row).collect::<Vec<_>>())
    }

    fn to_figure(&self) -> Figure {
        let (label, style) = if self.is_continuous() {
            ("<i>f</i>(<i>σ</i>)", Style::Thick)
        } else {
            ("number fraction", Style::Filled)
        };
        let shares = self.points();
        let bins = Bins::of_list(&shares).filter(|_| !self.is_continuous());
        let points: Vec<Point> = shares.into_iter().map(|(sigma, f)| (exact(sigma), exact(f))).collect();
        let points = bins.map(|bins| bins.sums(&points)).unwrap_or(points);
        let top = largest(points.iter().map(|point| point.1.value));
        let mut chart = Chart::new(Axis::linear("<i>σ</i>"), Axis::linear(label).between(0.0, 1.08 * top));
        chart.add("", GREY, Style::Thin, bins.map(|_| points.clone()).unwrap_or_default());
        chart.add("parent", BLACK, style, points);
        let (mean, delta) = (self.mean(), self.polydispersity());
        chart.into_figure(
            "parent",
            format!("The parent: mean σ = {mean:.4}, δ = {delta:.4}.{}", Bins::remark(bins)),
        )
    }
}

impl Present for Snapshot {
    fn to_frame(&self) -> DataFrame {
        to_frame(
            &sphere_rows(&Record::default().with_size(Some(Size::Box(self.side))), self).collect::<Vec<_>>(),
        )
    }

    fn to_figure(&self) -> Figure {
        phases::picture(std::slice::from_ref(self), "phase", &format!("L = {}", self.side))
    }
}

impl Present for DensityHistogram {
    fn to_frame(&self) -> DataFrame {
        let key = Record::default().with_estimate(Column::Temperature, self.temperature).with_size(self.size);
        to_frame(
            tables_of(&[self], |tables, histogram| add_histogram(tables, &key, histogram))
                .rows(Table::Histograms),
        )
    }

    fn to_figure(&self) -> Figure {
        histogram_figure(self, None, "")
    }
}

impl Present for Peaks {
    fn to_frame(&self) -> DataFrame {
        let record = Record::default()
            .with_estimate(Column::Temperature, self.histogram.temperature)
            .with_size(self.histogram.size)
            .with_estimate(Column::Threshold, self.threshold)
            .with_estimate(Column::Ratio, self.ratio)
            .with_estimate(Column::Xi, self.liquid_weight)
            .with_estimate(Column::NGas, self.gas.density)
            .with_estimate(Column::NLiquid, self.liquid.density)
            .with_estimate(Column::MeanSigmaGas, self.gas.mean_sigma)
            .with_estimate(Column::MeanSigmaLiquid, self.liquid.mean_sigma);
        to_frame(&[record])
    }

    fn to_figure(&self) -> Figure {
        histogram_figure(
            &self.histogram,
            Some(self.threshold),
            &format!(" with peak weights in the ratio {}", self.ratio),
        )
    }
}

impl Present for Daughters {
    fn to_frame(&self) -> DataFrame {
        let key = Record::default()
            .with_estimate(Column::Temperature, self.temperature)
            .with_size(self.size)
            .with_number(Column::ParentDensity, self.parent_density);
        to_frame(
            tables_of(&[self], |tables, daughters| add_daughters(tables, &key, daughters))
                .rows(Table::Distributions),
        )
    }

    fn to_figure(&self) -> Figure {
        let x = |index: usize| {
            self.sigma.as_ref().and_then(|sigma| sigma.get(index).copied()).unwrap_or(index as f64 + 1.0)
        };
        let points = |values: &[Estimate]| -> Vec<Point> {
            values.iter().enumerate().map(|(index, &y)| (exact(x(index)), y)).collect()
        };
        let parent = points(&self.parent.iter().map(|&f| exact(f)).collect::<Vec<_>>());
        let phases = [points(&self.gas), points(&self.liquid)];
        let across = if self.sigma.is_some() { Column::Sigma } else { Column::Species };
        let mut chart = Fractionation::new((across, None), &parent, &phases);
        chart.add("gas", BLUE, Style::Dashed, &phases[0]);
        chart.add("liquid", ORANGE, Style::Dashed, &phases[1]);
        let place = place(self.temperature, self.size);
        let caption = format!(
            "The parent at density {} and its daughters, each normalised; {place}.",
            density_text(self.parent_density)
        );
        chart.into_figure("daughters", &caption)
    }
}

impl Present for Flash {
    /// A row for each phase.
    fn to_frame(&self) -> DataFrame {
        to_frame(tables_of(std::slice::from_ref(self), add_flash).rows(Table::Phases))
    }

    /// The yield of each size, if there are two phases. With more, with named species or with chains, what is in each.
    fn to_figure(&self) -> Figure {
        let tables = tables_of(std::slice::from_ref(self), add_flash);
        if tables.are_of_chains() {
            return crate::figures::chains::of_phases(&tables).unwrap_or_else(nothing);
        }
        yields(&tables)
            .or_else(|| crate::figures::mixtures::all(&tables).into_iter().flatten().next())
            .unwrap_or_else(nothing)
    }
}

impl Present for Coexistence {
    fn to_frame(&self) -> DataFrame {
        std::slice::from_ref(self).to_frame()
    }

    /// p(n); for separate phases, which have none, the daughters.
    fn to_figure(&self) -> Figure {
        let histogram = self.histogram();
        if histogram.density.is_empty() {
            return self.daughters().to_figure();
        }
        let what = format!(
            " by method {} at parent density {}",
            self.method,
            density_text(self.parent_density.value)
        );
        histogram_figure(&histogram, Some(self.threshold), &what)
    }
}

impl Present for [Coexistence] {
    fn to_frame(&self) -> DataFrame {
        to_frame(tables_of(self, add_coexistence).rows(Table::Coexistence))
    }

    /// The densities of both phases against the parent's.
    fn to_figure(&self) -> Figure {
        let phases = self.iter().flat_map(|state| [state.gas.density.value, state.liquid.density.value]);
        let mut chart = Chart::new(
            Axis::spanning(PARENT_DENSITY, self.iter().map(|state| state.parent_density.value)),
            Axis::spanning(states::DENSITY, phases),
        );
        for (method, style) in [(Method::B, Style::Filled), (Method::A, Style::Open)] {
            let states = || self.iter().filter(|state| state.method == method);
            chart.add(
                &format!("gas, {method}"),
                BLUE,
                style,
                states().map(|state| (state.parent_density, state.gas.density)),
            );
            let liquid = states().map(|state| (state.parent_density, state.liquid.density));
            chart.add(&format!("liquid, {method}"), ORANGE, style, liquid);
        }
        chart.into_figure("dilution-line", "The densities of the coexisting phases along the dilution line.")
    }
}

impl Present for CloudPoint {
    fn to_frame(&self) -> DataFrame {
        std::slice::from_ref(self).to_frame()
    }

    /// p(n), on the logarithmic scale that shows the valley; for separate phases, the daughters.
    fn to_figure(&self) -> Figure {
        let histogram = self.state.histogram();
        if histogram.density.is_empty() {
            return self.state.to_figure();
        }
        let role = if self.method == Method::A { Role::Peak } else { Role::Cloud };
        let key = state_key(&self.state, Some(self.branch), role);
        let tables = tables_of(&[self], |tables, _| add_histogram(tables, &key, &histogram));
        let figure =
            if self.method == Method::A { states::peak_histograms } else { states::cloud_histograms };
        drawn(&tables, self.temperature.value, self.branch, figure)
    }
}

impl Present for [CloudPoint] {
    fn to_frame(&self) -> DataFrame {
        to_frame(tables_of(self, add_cloud_point).rows(Table::CloudPoints))
    }

    /// Cloud and shadow densities: against L if the points share a temperature and differ in
    /// size, and otherwise as a phase diagram.
    fn to_figure(&self) -> Figure {
        let Some(first) = self.first() else { return nothing() };
        let is_isothermal = self.iter().all(|point| point.temperature == first.temperature);
        if is_isothermal && self.iter().any(|point| point.size != first.size) {
            against_size(self, &place(first.temperature, None))
        } else {
            phase_diagram(self)
        }
    }
}

fn against_size(points: &[CloudPoint], place: &str) -> Figure {
    let mut chart = Chart::new(Axis::linear("<i>L</i>"), Axis::linear(scaling::CLOUD_DENSITY));
    let sides = || points.iter().filter_map(|point| Some((point.size?.side(), point)));
    let mut distinct: Vec<f64> = sides().map(|sized| sized.0).collect();
    distinct.sort_by(f64::nan_last);
    distinct.dedup();
    for (side, point) in sides() {
        let style = if point.method == Method::A { Style::Filled } else { Style::Open };
        let name = format!("{}, {}", point.method, size_label(Some(side)));
        chart.add(&name, Colour::of_size(side, &distinct), style, [(exact(side), point.density)]);
    }
    chart.into_figure("cloud-densities", format!("The cloud density of each size; {place}."))
}

fn phase_diagram(points: &[CloudPoint]) -> Figure {
    let densities = points.iter().flat_map(|point| [point.density.value, point.shadow.density.value]);
    let mut chart =
        Chart::new(Axis::spanning(states::DENSITY, densities), Axis::linear("temperature <i>T</i>"));
    for (is_shallow, style, remark) in [(false, Style::Filled, ""), (true, Style::Open, ", shallow valley")] {
        let own = || points.iter().filter(|point| point.is_shallow() == is_shallow);
        chart.add(
            &format!("cloud{remark}"),
            BLUE,
            style,
            own().map(|point| (point.density, point.temperature)),
        );
        chart.add(
            &format!("shadow{remark}"),
            VERMILION,
            style,
            own().map(|point| (point.shadow.density, point.temperature)),
        );
    }
    chart.into_figure("phase-diagram", "Cloud points and their shadows.")
}

impl Present for MethodACurve {
    fn to_frame(&self) -> DataFrame {
        to_frame(tables_of(&[self], |tables, curve| add_method_a(tables, curve)).rows(Table::Curvature))
    }

    fn to_figure(&self) -> Figure {
        let tables = tables_of(&[self], |tables, curve| add_method_a(tables, curve));
        drawn(&tables, self.temperature.value, self.branch, line::master_curve)
    }
}

fn cloud_tables(limit: &CloudLimit) -> Tables {
    let mut tables = tables_of(&limit.points, add_cloud_point);
    add_cloud_limit(&mut tables, limit);
    tables
}

impl Present for CloudLimit {
    /// A row for each size, and a last one for the limit.
    fn to_frame(&self) -> DataFrame {
        to_frame(cloud_tables(self).rows(Table::CloudPoints))
    }

    fn to_figure(&self) -> Figure {
        let figure = if self.method == Method::A { scaling::both_methods } else { scaling::method_b };
        drawn(&cloud_tables(self), self.temperature.value, self.branch, figure)
    }
}

impl Present for CriticalPoint {
    fn to_frame(&self) -> DataFrame {
        std::slice::from_ref(self).to_frame()
    }

    fn to_figure(&self) -> Figure {
        histogram_figure(&self.histogram, None, " at the critical point")
    }
}

impl Present for [CriticalPoint] {
    fn to_frame(&self) -> DataFrame {
        to_frame(tables_of(self, add_critical_point).rows(Table::CriticalPoint))
    }

    fn to_figure(&self) -> Figure {
        let mut chart = Chart::new(Axis::linear("<i>L</i>"), Axis::linear(scaling::CRITICAL_TEMPERATURE));
        for point in self {
            let side = point.size.side();
            chart.add("", Colour::of_size(side, &[]), Style::Filled, [(exact(side), point.temperature)]);
        }
        chart.into_figure("critical-temperature", "The critical temperature of each size.")
    }
}

fn critical_tables(limit: &CriticalLimit) -> Tables {
    let mut tables = tables_of(&limit.points, add_critical_point);
    add_critical_limit(&mut tables, limit);
    tables
}

impl Present for CriticalLimit {
    /// A row for each size, and a last one for the limit.
    fn to_frame(&self) -> DataFrame {
        to_frame(critical_tables(self).rows(Table::CriticalPoint))
    }

    fn to_figure(&self) -> Figure {
        scaling::critical_temperature(&critical_tables(self)).unwrap_or_else(nothing)
    }
}

impl Present for PhaseDiagram {
    fn to_frame(&self) -> DataFrame {
        to_frame(tables_of(&[self], |tables, diagram| add_diagram(tables, diagram)).rows(Table::PhaseDiagram))
    }

    fn to_figure(&self) -> Figure {
        let tables = tables_of(&[self], |tables, diagram| add_diagram(tables, diagram));
        whole_diagram(&tables).into_iter().flatten().next().unwrap_or_else(nothing)
    }
}
