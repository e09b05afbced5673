//! The case file, and examples with published answers.

use wahba::nalgebra::{Matrix3, Point3, Quaternion, UnitQuaternion};
use wahba::{Axis, Model, align_points, align_points_scaled, align_vectors};

use super::expected::{Expected, angle};
use super::random::{Problem, Vector};

pub struct Case {
    pub name: &'static str,
    pub problem: Problem,
    pub expected: Expected,
}

impl Case {
    pub fn has_infinite_weight(&self) -> bool {
        self.problem.weights.iter().flatten().any(|w| w.is_infinite())
    }
}

pub fn all() -> Vec<Case> {
    read(include_str!("../accuracy/cases.txt"), 207)
}

/// Those with an axis or mirrors.
pub fn with_options() -> Vec<Case> {
    read(include_str!("../accuracy/option_cases.txt"), 150)
}

fn read(text: &'static str, count: usize) -> Vec<Case> {
    let mut words = text.split_whitespace();
    let mut cases = vec![];
    while let Some(name) = words.next() {
        let family: Vec<_> = words.next().unwrap().split('+').collect();
        let axes = [("x", Axis::X), ("y", Axis::Y), ("z", Axis::Z)];
        let (axis, mirrors) = (
            axes.into_iter().find(|axis| family.contains(&axis.0)).map(|axis| axis.1),
            family.contains(&"mirror"),
        );
        let model = match family[0] {
            "vectors" => Model::Rotation,
            "rigid" => Model::Rigid,
            _ => Model::Similarity,
        };
        let mut numbers = |count| {
            words.by_ref().take(count).map(|word| word.parse().unwrap()).collect::<Vec<f64>>()
        };
        let header = numbers(3);
        let (rows, answer) = (numbers(7 * header[0] as usize), numbers(21));
        let side = |at: usize| {
            rows.chunks(7).map(|row| Vector::from_row_slice(&row[at..at + 3])).collect()
        };
        let weights = (header[1] == 1.0).then(|| rows.chunks(7).map(|row| row[6]).collect());
        let quat = Quaternion::new(answer[3], answer[0], answer[1], answer[2]);
        let doubtful = header[2] == 0.0 && answer[11] < 1e-14 && !answer[12].is_nan();
        let expected = Expected {
            rotation: (!quat.w.is_nan()).then(|| UnitQuaternion::new_unchecked(quat)),
            translation: Vector::from_row_slice(&answer[4..7]),
            scale: answer[7],
            rssd: answer[8],
            size: answer[10],
            sensitivity: (!answer[12].is_nan()).then(|| Matrix3::from_row_slice(&answer[12..])),
            unique: (!doubtful).then_some(header[2] == 0.0),
        };
        cases.push(Case {
            name,
            problem: Problem { model, axis, mirrors, a: side(0), b: side(3), weights },
            expected,
        });
    }
    assert_eq!(cases.len(), count);
    cases
}

#[test]
fn the_case_file() {
    for Case { name, problem, expected } in all().into_iter().chain(with_options()) {
        expected.check(&problem, &problem.solve().unwrap(), name);
        expected.check(&problem, &problem.in_batch().unwrap(), name);
    }
}

#[test]
fn the_example_of_scipy() {
    let a = [[0.0, 1.0, 0.0], [0.0, 1.0, 1.0], [0.0, 1.0, 1.0]];
    let b = [[1.0, 0.0, 0.0], [1.0, 1.1, 0.0], [1.0, 0.9, 0.0]];
    let fit = align_vectors(&a, &b, None).unwrap();
    assert!(fit.rotation.coords.iter().all(|x| (x - 0.5).abs() < 1e-14));
    assert!((fit.rssd - 0.141421356237308).abs() < 1e-11);
    assert!(
        (fit.sensitivity.unwrap() - Matrix3::new(0.2, 0.0, 0.0, 0.0, 1.5, 1.0, 0.0, 1.0, 1.0))
            .norm()
            < 1e-12
    );
}

#[test]
fn the_tetrahedra_that_qcp_fails_on() {
    let t = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 3.0]]
        .map(Point3::<f64>::from);
    let small = t.map(|p| 0.01 * p);
    let fit = align_points(&small.map(|p| [-p.y, p.x, p.z]), &small, None).unwrap();
    assert!(
        angle(&fit.rotation, &UnitQuaternion::from_euler_angles(0.0, 0.0, 90_f64.to_radians()))
            < 1e-13
    );

    let large = t.map(|p| 10.1 * p);
    assert!(align_points(&large, &large, None).unwrap().rmsd < 1e-14 * 20.0);

    let mirrored = t.map(|p| [p.x, p.y, -p.z]);
    assert!((align_points(&t, &mirrored, None).unwrap().rmsd - 0.671302).abs() < 1e-6);
    let fit = align_points_scaled(&t, &mirrored, None).unwrap();
    assert!((fit.scale - 0.914162).abs() < 1e-6 && (fit.rmsd - 0.656739).abs() < 1e-6);
}
