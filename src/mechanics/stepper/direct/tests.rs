use proptest::prelude::*;

use super::*;
use crate::mechanics::force::Cutting;
use crate::mechanics::stability::Loop;
use crate::mechanics::stepper::Excitation;
use crate::mechanics::structure::Structure;
use crate::numeric::lanes::{on_every_path, with_either_rounding};
use crate::numeric::{mean, seeded};

const CUTTING: Cutting = Cutting::radial(60.0, 1.2, 0.07);
const NOISY: Excitation =
    Excitation { force_cv: 0.1, correlation_s: 1e-3, imbalance_n: 0.0, imbalance_rad_s: 0.0 };

fn steps_of(motion: &Motion) -> usize {
    (motion.steps_needed() as usize).next_multiple_of(2)
}

fn seeds() -> [Seed; LANES] {
    from_fn(|lane| Seed::new(2).nth(lane as u64))
}

fn marks_um(stepper: &mut dyn Stepping, settling: usize, count: usize) -> Vec<Lanes> {
    let mut normals = Normals::new(Seed::new(1));
    (-(settling as i64)..0).for_each(|number| _ = stepper.revolve(number, Some(&mut normals)));
    (0..count as i64)
        .map(|number| stepper.revolve(number, Some(&mut normals)).radial_um[0])
        .collect()
}

proptest! {
    #![proptest_config(seeded(60))]

    /// The expected marks are the stepper's, under noise with the drawn components.
    #[test]
    fn stepping_runs_through_the_drawn_marks(
        hz in 100.0..2000.0, n_um in 20.0..300.0, damping in 0.01..0.2, spring_um_n in 0.0..0.2,
        rpm in 300.0..12_000.0, correlation_ms in 0.2..20.0, order in 0.5..6.0,
    ) {
        let mut structure =
            Structure::tapped(&[[hz, n_um, damping, 0.0, 0.0], [700.0, 200.0, 0.05, 0.0, 0.0]]);
        structure.compliance_um_n += spring_um_n;
        let cut = Loop { structure: &structure, cutting: CUTTING, period_s: 60.0 / rpm };
        let motion = Motion::new(cut, Excitation {
            correlation_s: correlation_ms / 1e3,
            imbalance_n: 20.0,
            imbalance_rad_s: order * std::f64::consts::TAU * rpm / 60.0,
            ..NOISY
        });
        let response = MarkResponse::new(steps_of(&motion), 16, &[motion]);
        prop_assume!(response.is_linear());
        let handed_over = MarkResponse { is_linear: vec![false], settling: [16; LANES], ..response.clone() };
        let [drawn, shown, stepped] = [(&response, false), (&response, true), (&handed_over, false)]
            .map(|(response, every_step)| {
                let marks = marks_um(&mut DirectDraw::new(response, seeds(), 30, every_step), 16, 30);
                marks.into_iter().map(|mark| f64::from(mark.0[0])).collect::<Vec<_>>()
            });
        prop_assert_eq!(&drawn, &shown);
        let rms_um = mean(stepped.iter().map(|u| u * u)).sqrt();
        for (drawn, stepped) in drawn.into_iter().zip(stepped) {
            prop_assert!((drawn - stepped).abs() < 0.01 * rms_um, "{drawn} and {stepped}");
        }
    }
}

/// The expected covariances are those of plain stepping, under noise of its own.
#[test]
fn drawn_and_handed_over_marks_have_the_covariance_of_stepped_ones() {
    // The mode rings for over a revolution, so that neighbouring marks are far from independent.
    let structure = Structure::tapped(&[[203.0, 150.0, 0.08, 0.0, 0.0]]);
    let cut = Loop { structure: &structure, cutting: CUTTING, period_s: 0.01 };
    let motions = vec![Motion::new(cut, NOISY); LANES];
    let (steps, count) = (steps_of(&motions[0]), 10_000);
    let covariances = |stepper: &mut dyn Stepping| {
        let marks = marks_um(stepper, 12, count);
        let values: Vec<f64> = marks.iter().flat_map(|mark| mark.0).map(f64::from).collect();
        [0, 1, 2, 3].map(|lag| mean(values.iter().zip(&values[lag * LANES..]).map(|(a, b)| a * b)))
    };
    let expected = covariances(&mut Stepper::new(steps, motions.clone()));
    assert!(expected[1] > 0.25 * expected[0]);
    with_either_rounding(|| {
        for is_linear in [true, false] {
            let found = on_every_path(|| {
                let mut response = MarkResponse::new(steps, 12, &motions);
                assert!(response.is_linear());
                response.is_linear.fill(is_linear);
                covariances(&mut DirectDraw::new(&response, seeds(), count, false))
            });
            for lag in 0..4 {
                let error = (found[lag] - expected[lag]) / expected[0];
                assert!(error.abs() < 0.02, "{found:?} and {expected:?}");
            }
        }
    });
}

#[test]
fn a_cut_that_may_lose_contact_or_remembers_too_long_is_handed_over() {
    let stiff = Structure::tapped(&[[500.0, 100.0, 0.05, 0.0, 0.0]]);
    // No force makes a plain spring chatter, but a soft one copies each pass into the next.
    let mut soft = stiff.clone();
    soft.compliance_um_n += 2.0;
    let motion = |structure, excitation| {
        Motion::new(Loop { structure, cutting: CUTTING, period_s: 0.05 }, excitation)
    };
    let motions = [
        motion(&stiff, Excitation { imbalance_n: 20.0, imbalance_rad_s: 300.0, ..NOISY }),
        motion(&stiff, Excitation { force_cv: 0.2, ..NOISY }),
        motion(&stiff, Excitation { imbalance_n: 2000.0, imbalance_rad_s: 300.0, ..NOISY }),
        motion(&soft, Excitation { force_cv: 0.001, ..NOISY }),
    ];
    let together = MarkResponse::new(200, 6, &motions);
    assert_eq!(together.is_linear, [true, false, false, false]);

    assert!(together.settling[0] < 6);

    // Its neighbours make the first lane step and remember for longer, and leave its marks as they were.
    let [alone, beside] = [&MarkResponse::new(200, 6, &motions[..1]), &together].map(|response| {
        let marks = marks_um(&mut DirectDraw::new(response, seeds(), 20, false), 6, 20);
        marks.into_iter().map(|mark| mark.0[0]).collect::<Vec<_>>()
    });
    assert_eq!(alone, beside);
}
