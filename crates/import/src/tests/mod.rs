mod containers;
mod damage;
mod lammps;
mod ln_pi;
mod potentials;
mod random_layouts;
mod readings;
mod samples;
mod saving;
mod sizes;
mod verdicts;
mod workbooks;

use cloudpoint_core::{Error, Result, Species};

use super::*;
use crate::simulations::{
    ln_pi::{LnPiReader, windows::LnPiTable},
    runs::{SampleRun, his::read_his, samples::SamplesReader},
};

fn file(bytes: impl Into<Vec<u8>>) -> InputFile {
    InputFile::new("input.txt", bytes.into())
}

fn size_table(bytes: impl Into<Vec<u8>>) -> SizeTable {
    SizeTable::from_text("input.txt", bytes).in_file_units()
}

fn species(table: SizeTable) -> Result<Species> {
    Ok(table.read()?.0.measure())
}

fn table(bytes: impl Into<Vec<u8>>) -> Result<Species> {
    species(size_table(bytes))
}

fn ln_pi(
    bytes: impl Into<Vec<u8>>,
    species: usize,
    options: &DataOptions,
    own: &FileOptions,
) -> Result<Vec<LnPiTable>> {
    LnPiReader { file: &file(bytes), ln_activities: &vec![-1.0; species], options, own }.read(&mut Vec::new())
}

fn samples(bytes: impl Into<Vec<u8>>, species: usize, options: &DataOptions) -> Result<SampleRun> {
    let (file, ln_activities, own) = (&file(bytes), &vec![0.0; species], &FileOptions::default());
    SamplesReader { file, ln_activities, temperature: 1.0, options, own }.read(&mut Vec::new())
}

fn his(bytes: impl Into<Vec<u8>>) -> Result<SampleRun> {
    read_his(&file(bytes), None, &mut Vec::new())
}

/// The line and the words of a refusal.
#[track_caller]
fn fault<T>(result: Result<T>) -> (Option<usize>, String) {
    match result {
        Err(Error::Input(error)) => (error.line, format!("{} {}", error.cause, error.remedy)),
        Err(Error::Argument(error)) => (None, format!("{} {}", error.cause, error.remedy)),
        _ => panic!("the input was not refused"),
    }
}

fn are_close(a: &Species, b: &Species) -> bool {
    a.len() == b.len()
        && a.points().zip(b.points()).all(|(p, q)| (p.0 - q.0).abs() < 1e-9 * p.0 && (p.1 - q.1).abs() < 1e-9)
}

/// Small files in the layouts of other programs, with the reader that each is for.
const LAYOUTS: [(Option<Format>, &str); 14] = [
    (None, "Batch 7\n\nSize (µm),Number (%)\n1.5,25\n2.0,50\n4.0,25\nTotal,100\n"),
    (
        None,
        "Lower edge (nm),Upper edge (nm),Volume (%),Cumulative (%)\n10.5,20.5,10,10\n20.5,30.5,40,50\n30.5,40.5,30,80\n40.5,50.5,20,100\n",
    ),
    (
        None,
        " ,Label,Area,Mean,Circ.\n1,a.tif,78.5,120.5,0.9\n2,a.tif,12.5,99.5,0.8\n3,a.tif,50.25,110.5,0.7\n",
    ),
    (
        None,
        "Sample Name,Result transform type,Result Between User Sizes (um),,,\n,,10.0,20.0,40.0,80.0\nbeads,Volume,,1.5,8.5,2.5\n",
    ),
    (
        None,
        "Type,Sample Name,Sizes[1] (d.nm),Sizes[2] (d.nm),Numbers[1] (Percent),Numbers[2] (Percent)\nSize,latex 1,50.5,100.0,60.5,39.5\n",
    ),
    (
        None,
        "[Details]\nFrames,1498\n\n[Size Data]\nWeighting,Number\nBin centre (nm),Concentration average,Standard Error\n50.5,10.5,1.5\n51.5,30.5,2.5\n52.5,20.5,0.5\n\nPercentile,Average\n10,50.9\n90,52.1\n",
    ),
    (None, "log M,dw/dlogM\n4.0,0.25\n4.5,1.25\n5.0,0.5\n"),
    (
        Some(Format::LnPi),
        "#{\"soft_min\":0 \"soft_max\":4}\nstate,bias,ln_prob,P_up,\n0,0.5,-2.5,0.3,\n1,0.5,-1.5,0.3,\n2,0.5,-3.5,0.3,\n3,0.5,-1.25,0.3,\n4,0.5,-2.75,0.3,\n5,0.5,-9.5,0.3,\n",
    ),
    (Some(Format::LnPi), "# ln Pi against N\n0,-2.5\n1,-1.5\n2,-3.5\n3,-1.25\n4,-2.75\n"),
    (
        Some(Format::LnPi),
        "N,CM[-1],CM[0],CM[1],bias,lnpi,histogram\n0,0,5.5,4.5,0,0,10\n1,2.5,5,2.5,0,0,10\n2,3.5,5,1.5,0,0,10\n3,1.5,5,3.5,0,0,10\n4,2.5,7.5,0,0,0,10\n",
    ),
    (Some(Format::His), "1.5,1,-4.5,2.5,3.5,4.5\n3,-10.25\n5,-20.75\n4,-15.25\n"),
    (Some(Format::Samples), "step,n_1,energy,bias\n1,3,-10.25,0.5\n2,5,-20.75,0.25\n"),
    (
        Some(Format::Samples),
        "# Instantaneous properties\n# MC_STEP,Energy_Total,Nmols,Volume\n#,(kJ/mol)-Ext,(A^3)\n100,-0.98E+01,0.14E+02,0.1E+03\n200,-0.88E+02,0.42E+02,0.1E+03\n",
    ),
    (
        Some(Format::Samples),
        "LAMMPS (2 Aug 2023)\nunits lj\nrun 2\nPer MPI rank memory allocation\nStep,Atoms,PotEng\n0,4,-1.5\n1,6,-2.5\nWARNING: a remark\n2,2,-0.5\nLoop time of 1.5 on 1 procs\n",
    ),
];
