//! The fastest cut.

use crate::support::*;

const FEED_RANGE: &str = "limits.Ra_um = 1.6\noptimize.'cut.feed_mm' = { from = 0.05, to = 0.5 }\n";

/// A parabolic mark has Ra = s²/(18√3·r).
fn closed_form_feed_mm(radius_mm: f64) -> f64 {
    (18.0 * 3f64.sqrt() * radius_mm * 1.6e-3).sqrt()
}

#[test]
fn without_scatter_it_finds_the_closed_form_feed_and_the_largest_radius() {
    let result =
        Desk::with(format!("{FEED_RANGE}optimize.'tool.nose_radius_mm' = [0.4, 1.2, 0.8]"))
            .json("optimize cut.toml");
    assert_eq!(result["best"]["inputs"]["tool.nose_radius_mm"], 1.2);
    for candidate in result["candidates"].as_array().unwrap() {
        let inputs = &candidate["inputs"];
        assert_close(
            number(&inputs["cut.feed_mm"]),
            closed_form_feed_mm(number(&inputs["tool.nose_radius_mm"])),
            0.01,
        );
    }
}

#[test]
fn without_ranges_it_varies_the_feed_and_calls_its_answer_a_first_trial() {
    let desk = Desk::with("tool.nose_radius_mm = 0.8\nlimits.Ra_um = 1.6");
    let best = &desk.json("optimize cut.toml")["best"];
    assert_close(number(&best["inputs"]["cut.feed_mm"]), closed_form_feed_mm(0.8), 0.01);
    assert_eq!(best["verdict"]["status"], "unproven");
    assert!(
        desk.exits(3, "optimize cut.toml --no-report --fail-unless-proven")
            .0
            .starts_with("A first trial")
    );
}

#[test]
fn the_next_trial_keeps_to_the_choices() {
    let choices = "cut.feed_mm = 0.18\ntool.nose_radius_mm = 0.8\noptimize.'tool.nose_radius_mm' = [0.4, 1.2]";
    let result =
        Desk::with(format!("{FEED_RANGE}{choices}")).json("optimize cut.toml --measured Ra=1.83");
    assert_eq!(result["best"]["inputs"]["tool.nose_radius_mm"], 1.2, "{result}");
}

/// The radius that 90 % of inserts exceed is 1.2816 SD under the mean.
#[test]
fn with_scatter_an_independent_batch_passes_at_the_stated_probability() {
    let desk = Desk::with(format!(
        "{FEED_RANGE}optimize.probability = 0.9\ntool.nose_radius_mm.normal = {{ mean = 0.8, sd = 0.08 }}"
    ));
    desk.exits(0, "optimize cut.toml --out a");
    assert!(desk.path("a/plots/sweep_Ra.png").exists());
    assert!(desk.read("a/plots/sweep_chance.svg").contains("needed"));
    let case = &desk.json("run a/best.toml --seed 99 --trials 20000")["cases"][0];
    assert!(
        (0.06..=0.1).contains(&number(&case["limits"]["Ra"]["exceed_probability"])),
        "{}",
        case["limits"]
    );
    assert_close(
        desk.numbers("a/candidates.csv", "cut.feed_mm")[0],
        closed_form_feed_mm(0.8 - 1.2816 * 0.08),
        0.015,
    );
}

/// At constant tool life, times compare as (s₂/s₁)^(1 − y).
#[test]
fn tool_life_ties_the_speed_to_the_feed() {
    let config = "cut.depth_mm = 1\nworkpiece.diameter_mm = 50\ntool_life = { cv = 250, life_min = 45, m = 0.2, x = 0.15, y = 0.35 }
        optimize.'tool.nose_radius_mm' = [0.4, 1.2]";
    let result = Desk::with(format!("{FEED_RANGE}{config}")).json("optimize cut.toml");
    let [(fast_feed, fast_time), (slow_feed, slow_time)] = [0, 1]
        .map(|rank| &result["candidates"][rank])
        .map(|cut| (number(&cut["inputs"]["cut.feed_mm"]), number(&cut["machining_time"])));
    assert_close(slow_time / fast_time, (fast_feed / slow_feed).powf(0.65), 1e-9);
    let speed_m_min = 250.0 / (45f64.powf(0.2) * fast_feed.powf(0.35));
    assert_close(
        fast_time,
        100.0 / (fast_feed * 1e3 * speed_m_min / (std::f64::consts::PI * 50.0)),
        1e-9,
    );
}

#[test]
fn it_gives_up_speed_to_stay_clear_of_chatter() {
    let desk = Desk::with(include_str!("../../configs/stability.toml"));
    let flags = "--set cut.depth_mm=1.5 --set limits.Ra_um=1.6 --set optimize.cut.spindle_rpm={from=3000,to=4200}";
    assert_eq!(
        desk.case("--trials 1 --set cut.depth_mm=1.5 --set cut.spindle_rpm=4200")["chatter_share"],
        1.0
    );
    let rpm = number(
        &desk.json(&format!("optimize cut.toml {flags} --out a"))["best"]["inputs"]["cut.spindle_rpm"],
    );
    let margin =
        number(&desk.json("run a/best.toml --trials 1")["cases"][0]["dynamics"]["chatter_margin"]);
    assert!(
        (3800.0..4000.0).contains(&rpm) && (1.0..1.02).contains(&margin),
        "{rpm} rpm, margin {margin}"
    );
}

#[test]
fn if_nothing_passes_it_says_what_comes_nearest_and_why() {
    let desk = Desk::with(format!("{FEED_RANGE}tool.nose_radius_mm = 0.8"));
    let result = desk.json("optimize cut.toml --set limits.Ra_um=0.01");
    assert!(
        result["best"].is_null()
            && result["reason"].as_str().unwrap().contains("Ra over its limit")
    );
    assert_eq!(result["nearest"]["inputs"]["cut.feed_mm"], 0.05);
    desk.exits(3, "optimize cut.toml --set limits.Ra_um=0.01 --fail-on-limit");
}

#[test]
fn it_needs_a_limit_and_something_to_vary() {
    let desk = Desk::with(MINIMAL);
    let inserts = "--set limits.Ra_um=1 --set optimize.tool.insert=['DNMG150604','DNMG150612']";
    desk.refuses(
        &format!("optimize cut.toml {inserts}"),
        &["`tool.insert` varies while `tool.nose_radius_mm`"],
    );
    Desk::with(include_str!("../../configs/face_grinding.toml"))
        .refuses("optimize cut.toml", &["something to vary"]);
    desk.refuses("optimize cut.toml --set optimize.cut.feed_mm=[0.1]", &["needs a limit"]);
    desk.refuses(
        "optimize cut.toml --set optimize.cut.feed_mm={from=0.1,to=0.1}",
        &["empty range"],
    );
}
