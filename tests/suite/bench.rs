//! The `bench` command. No test here depends on how long anything takes.

use serde_json::Value;

use crate::shell::Shell;

/// The results of a study's first subject.
fn results(shell: &Shell, flags: &str) -> Vec<Value> {
    let study: Value =
        serde_json::from_str(&shell.ok(&format!("bench {flags} --samples 2 --json"))).unwrap();
    study["noises"][0]["results"].as_array().unwrap().clone()
}

#[test]
fn it_reports_every_run_and_keeps_names_as_text() {
    let shell = Shell::new();
    shell.write("=<b>.toml", shell.ok("recipe --basis value"));
    let study: Value = serde_json::from_str(
        &shell.ok("bench =<b>.toml --sizes 40x30,64 --samples 3 --json --csv a.csv --report out"),
    )
    .unwrap();
    let results = study["noises"][0]["results"].as_array().unwrap();
    assert!(
        results.iter().all(|it| it["max_error"].as_f64().unwrap() < 1e-4 && it["agrees"] == true)
    );
    let runs = |result: &Value| result["seconds"].as_array().unwrap().len();
    assert!(results.iter().all(|it| runs(it) == if it["backend"] == "reference" { 1 } else { 3 }));
    assert!(
        results.iter().any(|it| it["backend"] == "gpu" && it["max_error"].as_f64().unwrap() > 0.0)
    );
    assert!(
        results
            .iter()
            .all(|it| it["software"] == it["name"].as_str().unwrap().contains("software"))
    );
    let [csv, page] = ["a.csv", "out/index.html"]
        .map(|name| std::fs::read_to_string(shell.0.path().join(name)).unwrap());
    assert!(
        csv.lines().count() == 1 + results.iter().map(runs).sum::<usize>()
            && csv.lines().skip(1).all(|line| line.starts_with("'=<b>.toml,"))
    );
    assert!(page.contains("=&#60;b&#62;.toml") && !page.contains("<b>") && !page.contains("http"));
}

#[test]
fn quality_tells_white_noise_from_smooth() {
    let study = Shell::new()
        .ok("bench --noises white,value,wavelet --backends cpu --sizes 8 --samples 1 --json");
    let study: Value = serde_json::from_str(&study).unwrap();
    let of = |noise: usize, key: &str| study["noises"][noise]["quality"][key].as_f64().unwrap();
    assert!(
        (of(0, "variance") - 1.0 / 3.0).abs() < 0.01
            && (of(0, "from_white_image") - 2.0 / 3.0).abs() < 0.01
    );
    assert!(of(0, "from_white_spectrum") < 0.03 && of(1, "from_white_spectrum") > 0.8);
    assert!(
        (of(2, "variance") - 0.0625).abs() < 0.005
            && of(2, "anisotropy") > 2.0 * of(0, "anisotropy")
    );
}

#[test]
fn speed_ups_are_over_cpu_and_each_use_has_a_verdict() {
    let shell = Shell::new();
    let found = results(&shell, "--basis simplex --octaves 2 --size 48x20 --seed 3 --backend gpu");
    let [cpu, gpu, ..] = &found[..] else { panic!("{found:?}") };
    let number = |value: &Value| value.as_f64().unwrap();
    assert!(cpu["backend"] == "cpu" && cpu["speedup"] == 1.0 && gpu["size"] == "48x20");
    let ratio = number(&cpu["median"]) / number(&gpu["median"]);
    assert!((number(&gpu["speedup"]) / ratio - 1.0).abs() < 1e-9);
    assert!(
        number(&gpu["one_off"]) > number(&gpu["gpu"]["opening"]) + number(&gpu["gpu"]["compile"])
    );
    assert!(
        ["one_off", "repeated", "on_device"]
            .iter()
            .all(|it| gpu["verdicts"][it]["faster"].is_string())
    );
    assert_eq!(gpu["auto"], "cpu, as the job is small");

    let text = shell.ok("bench --size 2 --samples 2");
    assert!(text.contains("stays on the device") && text.contains("auto picks cpu"), "{text}");
    let is_zero = |word: &str| word.trim_end_matches('x').parse() == Ok(0.0) && !word.contains('e');
    assert!(!text.split_whitespace().any(is_zero), "{text}");
}

#[test]
fn it_times_the_job_that_render_would_run() {
    let shell = Shell::new();
    let eroded = results(&shell, "eroded-island --size 24 --erode-steps 2 --backend gpu");
    let reason = eroded[1]["verdicts"]["on_device"]["impossible"].as_str().unwrap();
    assert!(reason.contains("erosion"), "{reason}");
    assert_eq!(results(&shell, "cloud-volume --backend cpu --size 8x8x8")[0]["size"], "8x8x8");
    assert_eq!(results(&shell, "--size 8 --frames 4 --backend cpu")[0]["size"], "8x8x4");

    let set = results(&shell, "rock --size 16 -o out/{map}.dds --compress auto --backend gpu");
    assert!(set[1]["verdicts"]["on_device"]["faster"].is_string() && set[1]["agrees"] == true);
    assert_eq!(shell.files(), [""; 0]);
    shell.run("bench --noises value --seed 3", b"").assert(2, "--noises");
    shell.run("bench --size 8 --compress auto", b"").assert(2, "output");
}

#[test]
fn its_own_study_has_chunks_a_world_a_material_and_erosion() {
    let line = "bench --noises chunks,voxel-world,material,erosion --sizes 16 --samples 1 --backends cpu --json";
    let study: Value = serde_json::from_str(&Shell::new().ok(line)).unwrap();
    let first = |subject: &Value| subject["results"][0].clone();
    let found: Vec<Value> = study["noises"].as_array().unwrap().iter().map(first).collect();
    let sizes: Vec<&Value> = found.iter().map(|it| &it["size"]).collect();
    assert_eq!(sizes, ["500 of 32^3", "192 of 32^3", "16x16", "16x16"]);
    assert!(found.iter().all(|it| it["agrees"] == true), "{found:?}");
}
