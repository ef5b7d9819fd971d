use super::*;
use crate::mechanics::beam::Beam;
use crate::mechanics::force::Cutting;
use crate::mechanics::structure::Structure;
use crate::numeric::assert_close;
use crate::numeric::lanes::on_every_path;
use crate::numeric::seed::Seed;

const CUTTING: Cutting = Cutting::radial(60.0, 1.2, 0.07);
const QUIET: Excitation =
    Excitation { force_cv: 0.0, correlation_s: 1e-3, imbalance_n: 0.0, imbalance_rad_s: 0.0 };

fn shaft() -> Beam {
    Beam {
        root_mass_kg: 20.0,
        root_spring_n_m: 200e6,
        root_tilt_n_m_rad: 2e6,
        tip_spring_n_m: 50e6,
        ..Beam::cantilever(0.3, [0.05, 0.0], 210e9, 7850.0)
    }
}

fn lathe(damping_ratio: f64, shaken_rad_s: f64) -> Structure {
    let mut structure = Structure::default();
    structure.add_beam(&shaft(), 0.2, damping_ratio, Some(shaken_rad_s));
    structure
}

/// The range of u in the first lane, over each revolution.
fn ranges(motion: Motion, revolutions: i64) -> Vec<f64> {
    let mut stepper = Stepper::new(motion.steps_needed() as usize, [motion]);
    let spread = |(low, high)| high - low;
    (0..revolutions)
        .map(|n| {
            spread(extremes(stepper.revolve(n, None).radial_um.iter().map(|u| f64::from(u.0[0]))))
        })
        .collect()
}

/// The closed solution has no damping and no cut, so both are made slight.
#[test]
fn imbalance_gives_the_closed_krylov_response() {
    for order in [1.0, 2.37, 9.3, 15.0] {
        let imbalance_rad_s = order * TAU / 0.05;
        let cutting = Cutting::radial(1e3, 1e-6, 1e-6);
        let cut = Loop { structure: &lathe(0.01, imbalance_rad_s), cutting, period_s: 0.05 };
        let motion = Motion::new(cut, Excitation { imbalance_n: 100.0, imbalance_rad_s, ..QUIET });
        let closed_um = 100.0 * 1e6 * shaft().root_receptance(imbalance_rad_s, 0.2).abs();
        assert_close(0.5 * ranges(motion, 20)[19], closed_um, 0.01);
    }
}

#[test]
fn a_cut_is_steady_a_tenth_under_the_limit_and_chatters_a_tenth_over_it() {
    let structure = lathe(0.05, 0.0);
    for rpm in [400.0, 1200.0, 2750.0, 6000.0, 11_000.0] {
        let margin =
            Loop { structure: &structure, cutting: CUTTING, period_s: 60.0 / rpm }.margin();
        let end_over_start = |share: f64| {
            let Cutting { force_n, direct_n_um, steady_n_um, .. } = CUTTING;
            let [force_n, direct_n_um, steady_n_um] =
                [force_n, direct_n_um, steady_n_um].map(|x| x[RADIAL] * share * margin);
            let cutting = Cutting::radial(force_n, direct_n_um, steady_n_um);
            let motion =
                Motion::new(Loop { structure: &structure, cutting, period_s: 60.0 / rpm }, QUIET);
            let ranges = ranges(motion, 400);
            ranges[399] / ranges[0]
        };
        assert!(end_over_start(0.9) < 1e-3, "{rpm} rpm");
        assert!((5.0..1e3).contains(&end_over_start(1.1)), "{rpm} rpm: {}", end_over_start(1.1));
    }
}

/// The twin is the force law as written, in `f64`, on a cut that is shaken out of contact.
#[test]
fn matches_a_scalar_twin_on_every_path() {
    let excitation =
        Excitation { force_cv: 0.8, imbalance_n: 300.0, imbalance_rad_s: 298.0, ..QUIET };
    let cut = Loop { structure: &lathe(0.05, 298.0), cutting: CUTTING, period_s: 0.05 };
    let fresh = Stepper::new(300, [Motion::new(cut, excitation)]);
    let found: Vec<Lanes> = on_every_path(|| {
        let (mut stepper, mut normals) = (fresh.clone(), Normals::new(Seed::new(1)));
        (0..4).flat_map(|n| stepper.revolve(n, Some(&mut normals)).radial_um.to_vec()).collect()
    });

    let ratio: f64 = 0.05 / 300.0 / 1e-3;
    let kick_n = 60.0 * 0.8 * ((1.0 - (-2.0 * ratio).exp()) / (1.0 + ratio * ratio / 12.0)).sqrt();
    let first = |lanes: Lanes| f64::from(lanes.0[0]);
    let mut deviates = vec![Lanes::default(); 1200];
    Normals::new(Seed::new(1)).fill_lanes(&mut deviates);
    let (gains, mut surface) = (fresh.gains, vec![first(fresh.surface_um[0]); 300]);
    let (mut modes, mut noise, mut steps_in_air) = ([(0.0, 0.0); MOST_MODES], 0.0, 0);
    for (step, (deviate, found)) in deviates.into_iter().zip(found).enumerate() {
        let shake = 300.0 * (298.0 * 0.05 * step as f64 / 300.0).cos();
        let next = noise * (-ratio).exp() + kick_n * first(deviate);
        let push =
            0.908_248 * next + 0.091_752 * noise + CUTTING.delayed_n_um() * surface[step % 300];
        noise = next;
        let swing =
            modes.iter().map(|mode| mode.0).sum::<f64>() + first(gains.cross_residual) * shake;
        let in_cut = (push - 1.2 * swing) / (1.0 + 1.2 * first(gains.residual));
        let load = in_cut.max(first(gains.least_load));
        let u = swing + first(gains.residual) * load;
        surface[step % 300] = if load == in_cut { u } else { (push - load) / 1.2 };
        steps_in_air += usize::from(load != in_cut);
        for ((now, before), r) in modes.iter_mut().zip(&fresh.modes) {
            let forced = first(r.from_cut) * load + first(r.from_chuck) * shake;
            (*now, *before) = (first(r.carry) * *now + first(r.fade) * *before + forced, *now);
        }
        assert!((first(found) - u).abs() < 1e-3, "step {step}: {} and {u}", first(found));
    }
    assert!(steps_in_air > 20);
}
