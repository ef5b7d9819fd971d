//! Public measurements, against what the instruments' own software printed for them.
//!
//! The files are those of SurfaceTopography (ContactEngineering), SurfaceFinish (SvenPaterson)
//! and feature-characterization-for-profile-surface-texture (mts-public), each under MIT.

use super::*;

/// A bench with every public profile on it.
fn bench() -> Bench {
    let data = PathBuf::from(
        std::env::var_os("PROFILOGRAM_TEST_DATA").expect("PROFILOGRAM_TEST_DATA is set"),
    );
    let bench = Bench::new();
    for source in ["surfacetopography", "surfacefinish", "mts"] {
        for entry in fs::read_dir(data.join("profiles").join(source)).unwrap().map(Result::unwrap) {
            fs::write(bench.0.path().join(entry.file_name()), fs::read(entry.path()).unwrap())
                .unwrap();
        }
    }
    bench
}

#[test]
#[ignore = "needs PROFILOGRAM_TEST_DATA"]
fn mitutoyo_to_the_last_printed_digit() {
    let profile = bench().profile("mitutoyo_2_mock.xlsx");
    assert_eq!(
        (&profile["filter"], &profile["cutoff_mm"], &profile["sections"]),
        (&"prefiltered".into(), &2.5.into(), &4.into())
    );
    let printed = [
        ("Ra", 3.308),
        ("Rq", 3.959),
        ("Rp", 8.244),
        ("Rv", 10.240),
        ("Rz", 18.485),
        ("Rmax", 22.062),
        ("Rt", 22.233),
        ("Rsk", -0.144),
        ("Rku", 2.463),
        ("Rdq", 0.157),
    ];
    assert_parameters(&profile, &printed, |_| 0.0005);
}

#[test]
#[ignore = "needs PROFILOGRAM_TEST_DATA"]
fn talyprofile_from_each_format_of_one_trace() {
    let document = bench().measure("example_trace.txt WS_8-4.x3p WS_8-4.pro --short-cutoff-um 0");
    let heights = [
        ("Ra", 0.260),
        ("Rq", 0.341),
        ("Rp", 0.521),
        ("Rv", 1.66),
        ("Rz", 2.19),
        ("Rt", 2.70),
        ("Rsk", -1.35),
    ];
    let core = [("Rk", 0.689), ("Rpk", 0.111), ("Rvk", 0.601), ("Mr1", 5.58), ("Mr2", 82.3)];
    let of_text = document["profiles"][0]["parameters"].as_object().unwrap();
    let of_text: Vec<_> =
        of_text.iter().map(|(name, value)| (&**name, value.as_f64().unwrap())).collect();
    for index in 0..3 {
        let profile = &document["profiles"][index];
        assert_parameters(profile, &heights, percent(0.5));
        assert_parameters(profile, &core, percent(2.0));
        assert_parameters(profile, &of_text, percent(0.01));
    }
}

#[test]
#[ignore = "needs PROFILOGRAM_TEST_DATA"]
fn iso_21920_rz_of_the_reference_implementation() {
    let bench = bench();
    for (file, rz, allowed) in [
        ("Bu_1_56_ak", 29.411217, 1e-5),
        ("simple_sin_1_open_peak", 1.4, 5e-4),
        ("zeros_kuppen_taeler", 1.8, 5e-4),
    ] {
        let profile = bench
            .profile(&format!("{file}.txt --spacing-um 0.5 --prefiltered --standard iso21920"));
        assert_parameters(&profile, &[("Rz", rz)], |_| allowed);
    }
}

#[test]
#[ignore = "needs PROFILOGRAM_TEST_DATA"]
fn every_other_file_is_read_or_refused_for_its_true_reason() {
    let bench = bench();
    for (file, points, spacing_um) in [
        ("dektak-1.csv", 9600, 0.15625),
        ("hfm-1.hfm", 9600, 0.5),
        ("mitutoyo_mock.xlsx", 960, 0.5),
    ] {
        let profile = bench.profile(file);
        assert_eq!(profile["points"], points, "{file}");
        assert!((profile["spacing_um"].as_f64().unwrap() - spacing_um).abs() < 1e-6, "{file}");
    }
    for arguments in ["xy-1.txt --x-unit um", "nonuniform.asc --x-unit um"] {
        assert!(mentions(&bench.profile(arguments)["warnings"], "uneven"), "{arguments}");
    }
    for (file, cause) in [
        ("csv-1.csv", "too few points"),
        ("csv-2.csv", "too few points"),
        ("csv-3.csv", "too few points"),
        ("xy-1.txt", "--x-unit"),
        ("nonuniform.asc", "--x-unit"),
    ] {
        let output = bench.run(&format!("measure {file}"));
        assert!(
            output.status.code() == Some(2) && stderr(&output).contains(cause),
            "{}",
            stderr(&output)
        );
    }
}
