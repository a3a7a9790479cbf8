//! The names of tables and columns, and the words in them. Scripts rely on each: the stored
//! name is the variant's in snake case.

/// The version of the tables, the figures and the provenance.
pub(crate) const FORMAT_VERSION: u32 = 1;

/// The tables that a run can write.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::Display, strum::EnumIter)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Table {
    ChiFit,
    ChiFitPoints,
    CloudPoints,
    CloudReplicas,
    CloudTemperatureReplicas,
    CloudCurveTop,
    Coexistence,
    Compositions,
    Configurations,
    CriticalPoint,
    Curvature,
    CurvatureReplicas,
    CutoffDependence,
    DilutionLine,
    Distributions,
    Extrapolations,
    Histograms,
    Landmarks,
    MasterFits,
    MeanFieldCurve,
    MeasuredParent,
    PaperComparison,
    PhaseBoundaries,
    PhaseDiagram,
    Phases,
    Spinodal,
    ThresholdScan,
    TieLines,
}

/// An estimate also has the column `<name>_error`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Column {
    // Which result a row is, and where it came from.
    Sweep,
    Method,
    Branch,
    Temperature,
    PolymerFraction,
    LatticeSize,
    BoxSize,
    State,
    Origin,
    Status,
    Warnings,
    OmittedBlock,
    FormatVersion,
    ManifestHash,
    CodeHash,
    SamplesHash,
    // Cloud points.
    NCloud,
    NShadow,
    MeanSigmaShadow,
    VolumeFractionCloud,
    VolumeFractionShadow,
    Pressure,
    PressureOverTemperature,
    Threshold,
    ThresholdSensitivity,
    ValleyDepth,
    EffectiveSamples,
    RoundTrips,
    BlockLength,
    Drift,
    Updates,
    Route,
    SpeciesCount,
    SpeciesSensitivity,
    FiniteSizeCorrection,
    NCloudChange,
    // The polymers of depletion, in the whole sample and in its phases.
    FreeVolumeCloud,
    FreeVolumeShadow,
    PolymerFractionSample,
    PolymerFractionShadow,
    FreeVolume,
    PolymerFractionPhase,
    // The same in the user's units.
    LabTemperature,
    TemperatureUnit,
    MeanSize,
    MeanSizeShadow,
    MeanSizeParent,
    MeanSizeGas,
    MeanSizeLiquid,
    Concentration,
    ConcentrationCloud,
    ConcentrationShadow,
    ConcentrationGas,
    ConcentrationLiquid,
    ParentConcentration,
    ConcentrationUnit,
    PolymerConcentration,
    PolymerConcentrationReservoir,
    PolymerConcentrationShadow,
    PolymerConcentrationPhase,
    PolymerUnit,
    // What becomes of a sample.
    ParentVolumeFraction,
    VolumeShare,
    VolumeFraction,
    MeanSigma,
    Name,
    Yield,
    PartitionCoefficient,
    RichIn,
    // Where phases appear and vanish, and the isotherm of two species.
    Change,
    PhaseCount,
    TieLine,
    // Mean-field theory, beside a result.
    NCloudMeanField,
    ParentDensityMeanField,
    PhaseCountMeanField,
    VolumeShareMeanField,
    DensityMeanField,
    PartitionCoefficientMeanField,
    TemperatureMeanField,
    VolumeFractionMeanField,
    VolumeFractionCloudMeanField,
    VolumeFractionShadowMeanField,
    MeanSigmaShadowMeanField,

    // Chains.
    WeightMeanSigma,
    WeightMeanSigmaShadow,
    WeightMeanSigmaParent,
    Dispersity,
    DispersityShadow,
    MassYield,
    DwDlogM,
    DwDlogMParent,
    DwDlogMGas,
    DwDlogMLiquid,
    Chain,
    MolarMass,
    Mn,
    MnShadow,
    MnParent,
    MnGas,
    MnLiquid,
    Mw,
    MwShadow,
    MwParent,
    MolarMassUnit,

    // A polymer solution in theory, and the fit of its χ.
    Chi,
    Transition,
    SpinodalChi,
    SpinodalTemperature,
    LabSpinodalTemperature,
    Coefficient,
    Value,
    Correlations,
    FittedTemperature,
    LabFittedTemperature,
    Residual,

    // The whole diagram, and several cutoffs.
    Segment,
    MeanSigmaParent,
    Kind,
    Remark,
    Max,
    // States, their p(n) and their daughters.
    ParentDensity,
    Ratio,
    Xi,
    NGas,
    NLiquid,
    MeanSigmaGas,
    MeanSigmaLiquid,
    VolumeFractionGas,
    VolumeFractionLiquid,
    Density,
    Probability,
    Species,
    Sigma,
    ParentFraction,
    RhoGas,
    RhoLiquid,
    LnActivity,
    Mu,
    // A size table.
    Size,
    SizeUnit,
    Measure,
    // Configurations.
    Phase,
    X,
    Y,
    Z,
    // Method A's curve.
    Curvature,
    LnRatio,
    NPeak,
    Height,
    Width,
    A,
    B,
    BFromWidth,
    ADirect,
    BDirect,
    NPeakLow,
    NPeakHigh,
    ChiSquared,
    DegreesOfFreedom,
    FitFrom,
    FitTo,
    // Fits across sizes.
    Quantity,
    Form,
    Limit,
    LimitLow,
    LimitHigh,
    C1,
    C2,
    Kappa,
    Exponent,
    PValue,
    SmallestSize,
    LargestSize,
    // The critical point.
    FieldMixing,
    TemperatureErrorStatistical,
    TemperatureErrorExtrapolation,
    DensityErrorStatistical,
    DensityErrorExtrapolation,
    // The comparison with the paper.
    Paper,
    Ours,
    StandardErrors,
    Percent,
}

impl Column {
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// The column `state`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Role {
    /// Method B's cloud point.
    Cloud,
    /// A requested density, or one of a few chosen ones.
    Line,
    /// Around method A's peak.
    Peak,
    /// The rest of a binary mixture's line.
    Boundary,
}

/// The column `origin`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum RowOrigin {
    Requested,
    Grid,
    Sampled,
    Interpolated,
    /// By a theory that samples nothing.
    Computed,
}
