"""What samples give. The fields are those of the Rust library's types, and docs/results.md explains the statuses."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Generic, Literal, TypeAlias, TypeVar

from . import _native
from .present import Presentable, handles

Branch: TypeAlias = Literal["gas", "liquid"]
Phase: TypeAlias = Literal["gas", "liquid"]
Method: TypeAlias = Literal["A", "B"]
Route: TypeAlias = Literal["interface", "separate"]
Transition: TypeAlias = Literal["cooling", "heating"]
Coefficient: TypeAlias = Literal["a", "b", "c", "phi", "phi2"]
Kernel: TypeAlias = Literal["simd", "portable", "scalar"]

T = TypeVar("T")


@dataclass(frozen=True, repr=False)
class Estimate:
    """A value and its standard error, if that is known. It prints with the error of the last digits in brackets.

    >>> Estimate(0.20381, 0.00032)
    0.2038(3)
    >>> f"{Estimate(0.20381, 0.00032):.4f} or {Estimate(0.5, 0.02):>8}"
    '0.2038 ± 0.0003 or  0.50(2)'
    """

    value: float
    error: float | None = None

    def deviation_from(self, other: "Estimate") -> float | None:
        """The difference from an independent estimate, in combined standard errors."""
        return _native.deviation((self.value, self.error), (other.value, other.error))

    def __float__(self) -> float:
        return float(self.value)

    def __format__(self, spec: str) -> str:
        """A number's format, such as `.4f`, goes to both parts; any other aligns the text."""
        if not spec.endswith(tuple("eEfFgG%")):
            return format(repr(self), spec)
        return " ± ".join(format(part, spec) for part in (self.value, self.error) if part is not None)

    def __repr__(self) -> str:
        return _native.format_estimate((self.value, self.error))


@dataclass(frozen=True, repr=False)
class Jackknife(Generic[T]):
    """A result from all blocks, and again with each left out."""

    full: T
    replicas: list[T]

    def estimate(self, quantity: Callable[[T], float | Estimate]) -> Estimate:
        """One number that is derived from the result, with its error."""
        full, replicas = float(quantity(self.full)), [float(quantity(replica)) for replica in self.replicas]
        return Estimate(full, _native.jackknife_error(full, replicas))

    def __repr__(self) -> str:
        return f"Jackknife({self.full!r}, with {len(self.replicas)} replicas)"


@dataclass(frozen=True, kw_only=True)
class _Result(Presentable):
    _handle: _native.Handle = field(repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class Daughter:
    """One of two coexisting phases. Imported species may have no σ, and only spheres and chains have a volume fraction.

    In depletion, `free_volume` is the share of the phase that a polymer's centre can reach, and `polymer_fraction`
    the polymers' volume fraction in it. Chains have a mean length by mass, `weight_mean_sigma`, and a `dispersity`.
    """

    phase: Phase
    density: Estimate
    mean_sigma: Estimate | None
    volume_fraction: Estimate | None
    free_volume: Estimate | None = field(default=None, repr=False)
    polymer_fraction: Estimate | None = field(default=None, repr=False)
    weight_mean_sigma: Estimate | None = field(default=None, repr=False)
    dispersity: Estimate | None = field(default=None, repr=False)


@dataclass(frozen=True, kw_only=True)
class Daughters(_Result):
    """At each `sigma`: the parent's f(σ), and the ρ(σ) of both phases."""

    temperature: Estimate
    size: float | None
    parent_density: float
    sigma: list[float] | None = field(repr=False)
    names: list[str] = field(default_factory=list, repr=False)
    parent: list[float] = field(repr=False)
    gas: list[Estimate] = field(repr=False)
    liquid: list[Estimate] = field(repr=False)
    ln_activities: list[Estimate] = field(repr=False)
    chemical_potentials: list[Estimate] = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class DensityHistogram(_Result):
    """p(n) at the centre of each bin. It is empty for separate phases."""

    temperature: Estimate
    size: float | None
    density: list[float] = field(repr=False)
    probability: list[Estimate] = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Coexistence(_Result):
    """Two phases that add up to the parent. `liquid_fraction` is the liquid's share of the volume, or by method A of p(n)."""

    method: Method
    temperature: Estimate
    size: float | None
    parent_density: Estimate
    ratio: Estimate = field(repr=False)
    liquid_fraction: Estimate
    gas: Daughter
    liquid: Daughter
    pressure: Estimate | None
    threshold: Estimate = field(repr=False)
    valley_depth: Estimate = field(repr=False)
    activities: _native.Activities = field(repr=False)
    status: str

    def histogram(self) -> DensityHistogram:
        """p(n)."""
        return self._handle.histogram()

    def daughters(self) -> Daughters:
        """The size distributions of both phases."""
        return self._handle.daughters()


@dataclass(frozen=True, kw_only=True)
class MeanFieldPhase:
    """One phase in mean-field theory, which for the lattice is that of Flory and Huggins. It is no result of the simulation."""

    volume_share: float
    density: float
    densities: list[float] = field(repr=False)
    is_chessboard: bool = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class FlashPhase:
    """One phase of a sample.

    For each species or σ, `densities` has the ρ(σ), `yields` the share of those particles that is in this phase, and
    `partition_coefficients` the density here over that in the most dilute phase. Of chains, `mass_yield` is the share of
    all their mass that is here.
    """

    kind: Phase | None
    volume_share: Estimate
    density: Estimate
    volume_fraction: Estimate | None
    mean_sigma: Estimate | None
    free_volume: Estimate | None = field(repr=False)
    polymer_fraction: Estimate | None = field(repr=False)
    densities: list[Estimate] = field(repr=False)
    yields: list[Estimate] = field(repr=False)
    partition_coefficients: list[Estimate] = field(default_factory=list, repr=False)
    pressure: Estimate | None = field(default=None, repr=False)
    is_chessboard: bool = field(default=False, repr=False)
    mean_field: MeanFieldPhase | None = field(default=None, repr=False)
    weight_mean_sigma: Estimate | None = field(default=None, repr=False)
    dispersity: Estimate | None = field(default=None, repr=False)
    mass_yield: Estimate | None = field(default=None, repr=False)


@dataclass(frozen=True, kw_only=True)
class Flash(_Result):
    """A sample at one temperature: its phases, by rising density. `polymer_fraction` is the whole sample's."""

    temperature: Estimate
    size: float | None
    parent_density: float
    polymer_fraction: Estimate | None = field(repr=False)
    phases: list[FlashPhase]
    sigma: list[float] | None = field(repr=False)
    parent: list[float] = field(repr=False)
    status: str
    warnings: list[str]
    names: list[str] = field(default_factory=list, repr=False)
    activities: _native.Activities | None = field(default=None, repr=False)
    mean_field: list[MeanFieldPhase] | None = field(default=None, repr=False)


@dataclass(frozen=True, kw_only=True)
class PhaseBoundary:
    """The parent density at which `state.phases[phase]` appears or vanishes, as that density rises."""

    density: Estimate
    change: Literal["appears", "vanishes"]
    phase: int
    state: Flash = field(repr=False)
    mean_field_density: float | None


@dataclass(frozen=True, kw_only=True)
class Diagnostics:
    """How well p(n) tells the phases apart."""

    threshold: Estimate
    threshold_sensitivity: float | None
    valley_depth: Estimate
    effective_samples: float


@dataclass(frozen=True, kw_only=True)
class Effort:
    """How the sampling went."""

    round_trips: int | None
    block_length: float | None
    has_short_blocks: bool
    drift: float | None
    updates: int | None
    route: Route | None
    species: int | None
    species_sensitivity: float | None


@dataclass(frozen=True, kw_only=True)
class Sphere:
    """A particle's centre and diameter."""

    position: tuple[float, float, float]
    sigma: float


@dataclass(frozen=True, kw_only=True)
class Snapshot(_Result):
    """One configuration of a fluid's phase."""

    phase: Phase
    side: float
    spheres: list[Sphere] = field(repr=False)

    def to_xyz(self) -> str:
        """As extended XYZ with radii, which OVITO and ASE open."""
        return self._handle.to_xyz()


@dataclass(frozen=True, kw_only=True)
class ChainSnapshot(_Result):
    """One configuration of a phase of lattice chains: the sites of each, from end to end."""

    phase: Phase
    side: int
    chains: list[list[tuple[int, int, int]]] = field(repr=False)

    def to_xyz(self) -> str:
        """As extended XYZ with each monomer's chain, which OVITO and ASE open."""
        return self._handle.to_xyz()


@dataclass(frozen=True, kw_only=True)
class CloudPoint(_Result):
    """The state at which the parent's shadow appears. Read `status` and `warnings`: a doubtful point has numbers too."""

    method: Method
    branch: Branch
    temperature: Estimate
    size: float | None
    density: Estimate
    volume_fraction: Estimate | None
    shadow: Daughter
    pressure: Estimate | None
    status: str
    warnings: list[str]
    diagnostics: Diagnostics = field(repr=False)
    effort: Effort = field(repr=False)
    state: Coexistence = field(repr=False, compare=False)
    density_replicas: Jackknife[float] = field(repr=False)
    snapshots: list[Snapshot] = field(repr=False)
    chain_snapshots: list[ChainSnapshot] = field(default_factory=list, repr=False)

    @property
    def parent(self) -> Daughter:
        """The phase that fills the sample."""
        return self.state.liquid if self.shadow.phase == "gas" else self.state.gas


@dataclass(frozen=True, kw_only=True)
class MethodACurve(_Result):
    """−∂² ln r/∂n² along the dilution line. The scale factors `a` and `b` are fitted; the direct ones are method B's."""

    branch: Branch
    temperature: Estimate
    size: float | None
    a: Estimate | None
    b: Estimate | None
    a_direct: Estimate
    b_direct: Estimate
    states: list[Coexistence] = field(repr=False)

    def cloud_point(self) -> CloudPoint:
        """The peak of the fitted master curve."""
        return self._handle.cloud_point()


@dataclass(frozen=True, kw_only=True)
class CloudLimit(_Result):
    """The cloud point of the infinite system."""

    method: Method
    branch: Branch
    temperature: Estimate
    density: Estimate
    volume_fraction: Estimate | None
    shadow_density: Estimate | None
    shadow_mean_sigma: Estimate | None
    shadow_volume_fraction: Estimate | None
    pressure: Estimate | None
    status: str
    warnings: list[str]
    points: list[CloudPoint] = field(repr=False)

    @staticmethod
    def of(points: Iterable[CloudPoint]) -> "CloudLimit":
        """From one method, branch and temperature: four lattices for method B, or else three sizes."""
        return _native.cloud_limit(handles(points))


@dataclass(frozen=True, kw_only=True)
class CriticalPoint(_Result):
    """Where the p(n) of one size matches the Ising form."""

    size: float
    temperature: Estimate
    density: Estimate
    field_mixing: Estimate
    status: str
    histogram: DensityHistogram = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class CriticalLimit(_Result):
    """The critical point of the infinite system. Its errors include those of the extrapolation."""

    temperature: Estimate
    density: Estimate
    status: str
    points: list[CriticalPoint] = field(repr=False)

    @staticmethod
    def of(points: Iterable[CriticalPoint]) -> "CriticalLimit":
        """From three or more sizes of one system."""
        return _native.critical_limit(handles(points))


@dataclass(frozen=True, kw_only=True)
class CurveState:
    """A point of the cloud curve, and its shadow."""

    temperature: Estimate
    density: Estimate
    shadow_density: Estimate
    shadow_mean_sigma: Estimate
    shadow_volume_fraction: Estimate


@dataclass(frozen=True, kw_only=True)
class DiagramRow:
    """`sampled` is a status, or `None` where the row is interpolated. Rows are joined only within a segment."""

    state: CurveState
    segment: int
    branch: Branch | None
    sampled: str | None
    side: float | None


@dataclass(frozen=True, kw_only=True)
class Landmark:
    """The critical point, the top of the cloud curve, or where and why a branch ends."""

    kind: str
    state: CurveState | None
    remark: str


@dataclass(frozen=True, kw_only=True)
class PhaseDiagram(_Result):
    """Cloud and shadow curves, by rising cloud density. Each warning comes with its temperature and branch."""

    rows: list[DiagramRow] = field(repr=False)
    landmarks: list[Landmark]
    warnings: list[tuple[float, Branch, str]]


@dataclass(frozen=True, kw_only=True)
class ChainAverages:
    """The chains of one phase. The means are lengths in segments, and `density` counts chains in a segment's volume."""

    volume_fraction: Estimate
    number_mean: Estimate
    weight_mean: Estimate
    dispersity: Estimate
    density: Estimate = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class SolutionCloud(_Result):
    """Where a polymer solution begins to separate, in mean-field theory. Temperatures are in kelvin.

    At each length `sigma`, `parent_fractions` has the parent's f(σ), and `shadow_densities` the shadow's ρ(σ).
    """

    temperature: Estimate | None
    chi: Estimate
    transition: Transition | None
    branch: Branch
    parent: ChainAverages
    shadow: ChainAverages
    spinodal_chi: Estimate = field(repr=False)
    spinodal_temperature: Estimate | None = field(repr=False)
    sigma: list[float] = field(repr=False)
    parent_fractions: list[float] = field(repr=False)
    shadow_densities: list[Estimate] = field(repr=False)
    warnings: list[str]


@dataclass(frozen=True, kw_only=True)
class SpinodalPoint:
    """Where a solution turns unstable."""

    volume_fraction: float
    chi: Estimate
    temperature: Estimate | None


@dataclass(frozen=True, kw_only=True)
class SolutionLandmark:
    """A critical point, the top of a cloud curve, or the kink at which three phases meet."""

    kind: str
    point: SolutionCloud
    remark: str


@dataclass(frozen=True, kw_only=True)
class SolutionDiagram(_Result):
    """Each unbroken stretch of the cloud curve and of the spinodal, by rising volume fraction."""

    curves: list[list[SolutionCloud]] = field(repr=False)
    spinodals: list[list[SpinodalPoint]] = field(repr=False)
    landmarks: list[SolutionLandmark]


@dataclass(frozen=True, kw_only=True)
class MeasuredCloudPoint:
    """The temperature, in kelvin, at which one sample was seen to turn cloudy."""

    volume_fraction: float
    temperature: Estimate


@dataclass(frozen=True, kw_only=True)
class ChiFit(_Result):
    """χ's coefficients, whose errors are strongly correlated. The points do not fix those that are `undetermined`.

    `p_value` is `None` if the points had no errors, so that their residuals gave those.
    """

    coefficients: dict[Coefficient, Estimate]
    correlations: list[list[float]] = field(repr=False)
    undetermined: list[Coefficient]
    points: list[MeasuredCloudPoint] = field(repr=False)
    fitted: list[Estimate] = field(repr=False)
    p_value: float | None
    warnings: list[str]


@dataclass(frozen=True, kw_only=True)
class Peaks(_Result):
    """The two sides of a reweighted p(n). `ratio` is the liquid's weight over the gas's."""

    threshold: Estimate
    gas: Daughter
    liquid: Daughter
    gas_weight: Estimate
    liquid_weight: Estimate
    ratio: Estimate
    histogram: DensityHistogram = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class NewtonStep:
    """The next activities, and the whole step's length in standard deviations of the counts."""

    activities: _native.Activities
    length: float


@dataclass(frozen=True, kw_only=True)
class Verification:
    """The results are intact if there are no `differences`."""

    checked: list[str]
    unchecked: list[str]
    differences: list[str]


@dataclass(frozen=True, kw_only=True)
class Progress:
    """How far a run has come. `text` says it in one line."""

    updates_done: int
    updates_left: int
    seconds_left: float | None
    text: str
