use std::{fs, process::Command, thread::sleep, time::Duration};

use crate::support::{Lab, RARE_SPECIES, SMALL, WELL};

#[test]
fn a_dry_run_prints_quoted_scripts_and_writes_nothing() {
    let lab = Lab::new(&format!("{SMALL}slurm: {{partition: short, time: '00:10:00', cpus: 2}}\n"));
    let reply = lab.call("run run.yaml --executor slurm --dry-run --partition long --out it's;$(here)");
    reply
        .expect(0, "#SBATCH --partition=long\n#SBATCH --time=00:10:00\n#SBATCH --cpus-per-task=2")
        .expect(0, r"/it'\''s;$(here)' --threads 2");
    assert_eq!(fs::read_dir(lab.path("")).unwrap().count(), 1);
    lab.call("run run.yaml --executor slurm --dry-run --account a;b").expect(2, "only letters");
}

fn slurm(program: &str, arguments: &[&str]) -> String {
    let output = Command::new(program).args(arguments).output().unwrap();
    assert!(output.status.success(), "{program}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
#[ignore = "needs the test cluster of `just slurm-test`"]
fn a_real_cluster_gives_the_same_bits_after_a_failed_and_a_cancelled_task() {
    assert!(
        std::env::var_os("CLOUDPOINT_TEST_CLUSTER").is_some(),
        "this test holds a partition, so it runs on the test cluster only"
    );
    let manifest =
        format!("{}slurm: {{jobs: 4}}\n", SMALL.replace("[6]", "[4, 5, 6]").replace("5e-4", "2e-3"));
    let (lab, local) = (Lab::new(&manifest), Lab::finished(&manifest));

    // The first wave tunes the three sizes. It waits while the faults are arranged.
    slurm("scontrol", &["update", "PartitionName=main", "State=DOWN"]);
    let waiting = lab.command("run run.yaml --executor slurm").spawn().unwrap();
    let jobs = lab.path("results/run/samples/slurm/jobs-v1.txt");
    while !jobs.exists() {
        sleep(Duration::from_millis(50));
    }
    lab.call("run run.yaml --executor slurm --no-wait").expect(0, "still in the queue");
    slurm("scancel", &[&format!("{}_0", fs::read_to_string(&jobs).unwrap().lines().next().unwrap())]);
    let tuning = local
        .sample_files()
        .into_iter()
        .find(|path| path.to_string_lossy().contains("L5-") && path.ends_with("tuning.bin"))
        .unwrap();
    let obstacle = lab.path("results/run").join(tuning.with_extension("checkpoint"));
    fs::create_dir_all(&obstacle).unwrap();
    slurm("scontrol", &["update", "PartitionName=main", "State=UP"]);
    let output = waiting.wait_with_output().unwrap();
    assert!(
        output.status.code() == Some(1)
            && String::from_utf8_lossy(&output.stderr).contains("a job failed or was cancelled"),
        "{output:?}"
    );
    assert_eq!(lab.sample_files().len(), 1);

    fs::remove_dir(obstacle).unwrap();
    // The two lost tunings, and the 32 blocks that the finished one has made possible.
    lab.call("run run.yaml --executor slurm").expect(0, "submitted 34 task(s)");
    assert!(lab.files("tables") == local.files("tables"));
    lab.call("verify results/run --replay").expect(0, "verified");

    let manifest = format!("{{name: run, {RARE_SPECIES}, lattice_sizes: 6, slurm: {{jobs: 2}}}}");
    let separate = Lab::new(&manifest);
    // The first wave is the tuning. The job that follows it submits the blocks.
    separate
        .call("run run.yaml --executor slurm")
        .expect(0, "submitted 1 task(s)")
        .expect(0, "nothing sampled");
    assert!(separate.files("tables") == Lab::finished(&manifest).files("tables"));

    let manifest = format!("{WELL}slurm: {{jobs: 2}}\n");
    let fluid = Lab::new(&manifest);
    fluid.call("run run.yaml --executor slurm").expect(0, "nothing sampled");
    assert!(fluid.files("tables") == Lab::finished(&manifest).files("tables"));
}
