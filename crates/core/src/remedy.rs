//! What can be done about a problem. It is worded last, in the terms of whoever has to do it.

/// Who reads a remedy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Audience {
    /// A program, whose samples may be simulated or imported.
    #[default]
    Library,
    /// A manifest that names another program's data.
    Imported,
    Manifest(Vocabulary),
}

/// The keys that a simulation's manifest has, since a remedy may name no others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Vocabulary {
    pub attraction: AttractionKey,
    /// `target_error` or `relative_error`.
    pub error_key: &'static str,
    /// Whether the plan chooses the sizes, so that the manifest has none to change.
    pub grows_sizes: bool,
}

/// What sets the strength of the attraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AttractionKey {
    Temperature,
    PolymerFraction,
    /// A whole diagram chooses it, and a cloud temperature finds it.
    None,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Remedy {
    /// Strengthen the attraction.
    Cool,
    /// Weaken it.
    Warm,
    AddAttraction,
    RaiseChi,
    LowerChi,
    MeasureMore,
    Enlarge,
    AddLargerSizes,
    DropSmallestSizes,
    UseSide(usize),
    RaiseBudget,
    SampleLonger,
    RunAgain,
    /// At these ln z.
    SampleAt(Vec<f64>),
    /// The range of counts, at these ln z.
    ExtendRange(Vec<f64>),
    OtherCriticalSizes,
    MoveThreshold,
    ChooseDensityInside,
    ChooseEarlierDensity,
    Concentrate,
    Dilute,
    SeparatePhases,
    DefaultRoute,
    LowerCutoff,
    VaryCutoff,
    DropRareSpecies,
    UseSizes,
    AddOtherPhase,
    AddRepeats,
    /// A call of the library, which no manifest lacks.
    Call(String),
}

impl Remedy {
    /// `problem`, and then this remedy if the audience can follow it.
    pub fn after(&self, problem: String, audience: &Audience) -> String {
        match self.words(audience) {
            Some(words) => format!("{problem}; {words}"),
            None => problem,
        }
    }

    /// `None` if the audience has no means to follow it.
    pub fn words(&self, audience: &Audience) -> Option<String> {
        match audience {
            Audience::Library => Some(self.plainly()),
            Audience::Imported => Some(self.for_imported_data()),
            Audience::Manifest(vocabulary) => self.for_manifest(vocabulary),
        }
    }

    fn for_manifest(&self, Vocabulary { attraction, error_key, grows_sizes }: &Vocabulary) -> Option<String> {
        Some(match (self, attraction, grows_sizes) {
            (Self::Cool | Self::Warm, AttractionKey::None, _) => return None,
            (Self::Cool, AttractionKey::PolymerFraction, _) => "raise `polymer_fraction`".to_owned(),
            (Self::Warm, AttractionKey::PolymerFraction, _) => "lower `polymer_fraction`".to_owned(),
            (Self::Enlarge | Self::AddLargerSizes, _, true) => {
                "raise `budget`, so that the sizes can grow".to_owned()
            }
            (Self::SampleLonger, ..) => {
                format!("sample for longer, with a lower `{error_key}` and a higher `budget`")
            }
            (Self::SampleAt(_) | Self::ExtendRange(_), ..) => {
                "run it again with other `seeds`, which tune afresh".to_owned()
            }
            (Self::OtherCriticalSizes, ..) => "try other `critical_sizes`".to_owned(),
            (Self::RunAgain, ..) => "`cloudpoint run` continues from here".to_owned(),
            (Self::SeparatePhases, ..) => "use `route: separate`".to_owned(),
            (Self::VaryCutoff, ..) => "give `max` a list of values to measure by how much".to_owned(),
            _ => self.plainly(),
        })
    }

    fn for_imported_data(&self) -> String {
        match self {
            Self::Cool => "simulate at a lower temperature".to_owned(),
            Self::Warm => "simulate at a higher temperature".to_owned(),
            Self::RaiseBudget | Self::SampleLonger | Self::RunAgain => {
                "supply longer runs, or more of them".to_owned()
            }
            _ => self.plainly(),
        }
    }

    fn plainly(&self) -> String {
        match self {
            Self::UseSide(side) => return format!("use L = {side}"),
            Self::SampleAt(ln_z) => return format!("simulate next at ln z = {ln_z:.4?}"),
            Self::ExtendRange(ln_z) => return format!("extend the range of counts, at ln z = {ln_z:.4?}"),
            Self::Call(call) => call,
            Self::Cool => "lower the temperature",
            Self::Warm => "raise the temperature",
            Self::AddAttraction => "give the potential a well, where its energy is negative",
            Self::RaiseChi => "it takes a poorer solvent, or longer chains",
            Self::LowerChi => "it takes a better solvent, or shorter chains",
            Self::MeasureMore => "fit fewer coefficients, or add cloud points over a wider range",
            Self::Enlarge => "use a larger system",
            Self::AddLargerSizes => "add larger sizes",
            Self::DropSmallestSizes => "try it without the smallest sizes",
            Self::RaiseBudget => "raise `budget`",
            Self::SampleLonger => "sample for longer",
            Self::RunAgain => "run it again, which continues any stored samples",
            Self::OtherCriticalSizes => "try another size",
            Self::MoveThreshold => "move it there, or leave it out",
            Self::ChooseDensityInside => "choose a density between the two cloud points",
            Self::ChooseEarlierDensity => "choose a density nearer to the cloud point",
            Self::Concentrate => "raise its concentration",
            Self::Dilute => "lower its concentration",
            Self::SeparatePhases => "add `.route(Route::Separate)` to the simulation",
            Self::DefaultRoute => "run with the default `route` and `scheme`, or on a larger system",
            Self::LowerCutoff => "lower `max`",
            Self::VaryCutoff => "quote the cutoff with the result",
            Self::DropRareSpecies => "leave that species out of the parent, or give it a larger share",
            Self::UseSizes => "use `flory_huggins` or `lattice_polymer` with a `segment_mass`, or give a table of the particles' sizes",
            Self::AddOtherPhase => "add a run that starts in the other phase, or one at a lower temperature",
            Self::AddRepeats => "list independent repeats under `files`",
        }
        .to_owned()
    }
}
