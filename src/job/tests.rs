//! Jobs on small shapes whose right result is known.

use proptest::prelude::{ProptestConfig, proptest};
use proptest::test_runner::RngSeed;

use super::proof::{Candidate, Fingerprint};
use super::remainder::Remainder;
use super::*;
use crate::clearance::Budget;
use crate::clearance::shapes::{cutter, revolved, welded};
use crate::formats::PostOptions;
use crate::model::{Model, Shape};
use crate::tool::Tool;
use crate::toolpath::{PathMove, PathMoveKind, Setup, Toolpath};

fn turned(section: &[[f64; 2]]) -> Tessellation {
    let model = Model::single(Shape::Mesh(welded(revolved(section, 120))));
    model.tessellate(0.003, &Monitor::default()).unwrap()
}

fn tool(number: u32, shape: &str, stick_out: f64) -> Tool {
    let holder = vec![[40.0, 40.0, 30.0]];
    Tool {
        number,
        stick_out: Some(stick_out),
        holder,
        feed: Some(1000.0),
        ..cutter(shape).into()
    }
}

/// A bowl of R12, 8 deep, in a round plate.
fn bowl() -> Tessellation {
    let on_sphere = |step: u8| {
        let (sine, cosine) = (f64::from(step) / 40.0 * (1.0_f64 / 3.0).acos()).sin_cos();
        [12.0 * sine, 4.0 - 12.0 * cosine]
    };
    turned(&Vec::from_iter(
        (0..=40).map(on_sphere).chain([[15.0, 0.0], [15.0, -10.0]]),
    ))
}

fn options<'a>() -> MillOptions<'a> {
    MillOptions {
        cusp: 0.03,
        ..MillOptions::default()
    }
}

#[test]
fn a_bowl_is_finished_by_the_short_ball_and_only_its_bottom_by_the_long_one() {
    let tools = ToolLibrary::of(vec![
        tool(1, "bull:6:0.5", 30.0),
        tool(2, "ball:6", 30.0),
        tool(3, "ball:6", 6.0),
        tool(4, "ball:4", 30.0),
    ]);
    let job = mill(&bowl(), &tools, &options(), &Monitor::default()).unwrap();
    let finishes = Vec::from_iter(
        job.operations
            .iter()
            .filter(|it| it.operation.kind == OperationKind::Finish),
    );
    assert_eq!(
        Vec::from_iter(finishes.iter().map(|it| it.tool.number)),
        [3, 2]
    );
    let in_bowl = finishes[1]
        .path
        .moves()
        .iter()
        .filter(|it| it.kind == PathMoveKind::Cut && it.to[0].hypot(it.to[1]) < 12.0);
    assert!(in_bowl.map(|it| it.to[2]).fold(f64::MIN, f64::max) < -3.5);
    assert!(
        job.operations
            .iter()
            .all(|it| it.greatest_load < Some(1.2) && it.gouge <= 0.01)
    );
    let left = job.into_stock();
    let grid = left.grid();
    for (node, &height) in left.as_slice().iter().enumerate() {
        let [x, y] =
            grid.position([node % grid.columns(), node / grid.columns()].map(|it| it as f64));
        let over_sphere = 12.0 - Vector::new(x, y, f64::from(height) - 4.0).norm();
        assert!(
            x.hypot(y) > 11.0 || (-0.011..0.065).contains(&over_sphere),
            "{over_sphere} at {x} {y}"
        );
    }
}

#[test]
fn a_corner_that_no_ball_fits_is_measured() {
    // The ball leaves a strip as wide as its radius on the floor and on the wall, but where that is thin.
    let cup = turned(&[[0.0, -6.0], [12.0, -6.0], [12.0, 0.0], [15.0, 0.0]]);
    let tools = ToolLibrary::of(vec![tool(1, "bull:6:0.5", 30.0), tool(2, "ball:4", 30.0)]);
    let operations = [(OperationKind::Rough, 1), (OperationKind::Finish, 2)]
        .map(|(kind, tool)| Operation::new(kind, tool));
    let stock = Some(Billet::Block(Bounds::between(
        [-15.0, -15.0, -8.0],
        [15.0, 15.0, 1.0],
    )));
    let options = MillOptions {
        operations: Some(operations.into()),
        stock,
        ..options()
    };
    let Unfinished {
        surface,
        too_tight,
        in_reach,
    } = mill(&cup, &tools, &options, &Monitor::default())
        .unwrap()
        .unfinished;
    let strip = 2.0 - (2.0_f64 * 2.0 * 0.05).sqrt();
    let due = std::f64::consts::TAU * strip * (24.0 - strip / 2.0);
    assert!(
        (surface / (std::f64::consts::PI * (225.0 + 144.0)) - 1.0).abs() < 0.01,
        "{surface}"
    );
    assert!(
        (too_tight / due - 1.0).abs() < 0.1 && in_reach < 0.01 * surface,
        "{too_tight} for {due}; {in_reach}"
    );
}

#[test]
fn a_hole_is_told_from_a_pin_and_from_a_hole_of_another_size() {
    let found = |section: &[[f64; 2]], radius: f64| {
        let mesh = turned(section)
            .mesh()
            .shifted(Vector::new(700.3, -20.0, 0.0));
        holes::of_radius(&Obstacle::new(&mesh), radius)
    };
    let (hole, pin) = (
        [[0.0, -9.0], [4.0, -9.0], [4.0, 0.0], [9.0, 0.0]],
        [[0.0, 0.0], [4.0, 0.0], [4.0, -9.0], [9.0, -9.0]],
    );
    let [[x, y]] = found(&hole, 4.0)[..] else {
        panic!()
    };
    assert!((x - 700.3).hypot(y + 20.0) < 1e-6);
    assert!(
        found(&hole, 3.9).is_empty() && found(&hole, 4.1).is_empty() && found(&pin, 4.0).is_empty()
    );
}

fn path_through(tool: &Tool, model: &Tessellation, moves: &[(PathMoveKind, [f64; 3])]) -> Toolpath {
    let moves = moves
        .iter()
        .map(|&(kind, to)| PathMove::new(kind, to))
        .collect();
    Toolpath::of_moves(
        moves,
        Setup::new(tool.clone()).operation("finish", "test".into(), 0.01),
        &Budget::new(0.01, model),
    )
}

#[test]
fn a_program_with_any_fault_fails_its_proof_by_line_and_place() {
    use PathMoveKind::{Cut, Rapid};
    let (model, options, monitor) = (bowl(), options(), Monitor::default());
    let block = Bounds::between([-15.0, -15.0, -10.0], [15.0, 15.0, 8.0]);
    let table = Table {
        model: &model,
        facets: &Obstacle::new(model.mesh()),
        top: &Top::of(model.mesh()),
        fixtures: Vec::new(),
        stock: Stock::holding(&block, Some(0.1)).unwrap(),
        block,
        tools: &ToolLibrary::built_in(),
        options: &options,
        monitor: &monitor,
    };
    let rated = Tool {
        stepover: Some(1.0),
        stepdown: Some(1.0),
        ..tool(1, "flat:4", 30.0)
    };
    let cases = [
        (
            tool(1, "flat:4", 30.0),
            (Cut, -0.5),
            "gouges the model by 0.5",
        ),
        (tool(1, "flat:4", 30.0), (Rapid, 7.0), "a rapid cuts"),
        (
            tool(1, "flat:4", 5.0),
            (Cut, 1.0),
            "the holder is 2.000 mm deep",
        ),
        (rated, (Cut, 6.0), "times its rating"),
    ];
    let level = |(tool, (kind, z), phrase): (Tool, (_, f64), _)| {
        (
            tool,
            vec![
                (Rapid, [-40.0, 0.0, 20.0]),
                (Rapid, [-40.0, 0.0, z]),
                (kind, [-14.0, 0.0, z]),
            ],
            phrase,
        )
    };
    let plunge = (
        tool(1, "flat:4", 30.0),
        vec![(Rapid, [0.0, 0.0, 20.0]), (Cut, [0.0, 0.0, 7.0])],
        "more steeply",
    );
    for (tool, moves, phrase) in cases.map(level).into_iter().chain([plunge]) {
        let (path, operation, posting) = (
            path_through(&tool, &model, &moves),
            Operation::new(OperationKind::Floors, 1),
            PostOptions::default(),
        );
        let candidate = Candidate {
            number: 3,
            operation: &operation,
            tool: &tool,
            path: &path,
            posting: &posting,
        };
        let Err(error @ MillError::Proof { line, .. }) =
            table.prove(&candidate, table.stock, &Fingerprint::default())
        else {
            panic!("{phrase}")
        };
        let mut text = Vec::new();
        options.post.write(&mut text, &path, &posting).unwrap();
        let (message, blamed) = (
            error.to_string(),
            str::from_utf8(&text)
                .unwrap()
                .lines()
                .nth(line as usize - 1)
                .unwrap(),
        );
        assert!(
            message.starts_with("operation 3, floors with T1: line") && message.contains(phrase),
            "{message}"
        );
        assert!(
            blamed.contains("X-14.") || blamed.contains("Z7."),
            "{blamed}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 16, rng_seed: RngSeed::Fixed(20), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_remainder_is_what_no_position_of_the_ball_holds(tips in proptest::collection::vec(proptest::array::uniform3(-8.0..8.0), 2..30)) {
        let (ball, block) = (tool(1, "ball:4", 30.0), Bounds::between([-20.0; 3], [20.0; 3]));
        let mut remainder = Remainder::new(Stock::holding(&block, Some(1.0)).unwrap(), block);
        remainder.add(&path_through(&ball, &Tessellation::default(), &Vec::from_iter(tips.iter().map(|tip| (PathMoveKind::Cut, *tip)))));
        let dense = Vec::from_iter(tips.array_windows().flat_map(|&[from, to]| (0..=400).map(move |step| Point::from(from).lerp(&to.into(), f64::from(step) / 400.0))));
        for index in 0..343 {
            let point = Point::from([index % 7, index / 7 % 7, index / 49].map(|it| 2.7 * f64::from(it) - 8.0));
            // From the axis, which goes up from the ball's centre.
            let distance = |tip: &Point| (point - tip).xy().push((point.z - tip.z - 2.0).min(0.0)).norm();
            let gap = dense.iter().map(distance).fold(f64::MAX, f64::min) - 2.0;
            assert!(gap.abs() < 0.04 || remainder.stands(point, Vector::zeros(), 1.0) == (gap > 0.0), "{point} {gap}");
        }
    }
}
