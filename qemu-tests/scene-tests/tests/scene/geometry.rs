//! What the comparison with Mesa cannot see: the work done, and bad input.

use virga_core::{Color, Rect};
use virga_scene::glam::camera::rh::proj::opengl;
use virga_scene::glam::{Mat4, Vec3, vec3};
use virga_scene::{
    Attenuation, Bounds, Cull, Error, Geometry, Light, Material, Mesh, Primitive, Processor, Vertex,
};

use crate::bench::{Bench, square};

fn geometry() -> Geometry {
    Geometry::new(Rect::new(0, 0, 64, 64))
}

fn mesh() -> Mesh {
    Mesh::record(|mesh| mesh.add(Primitive::Quads, |pen| square(pen, 0.0, Color::WHITE))).unwrap()
}

#[test]
fn a_shared_vertex_is_processed_once_and_a_culled_one_is_not_lit() {
    let (mut geometry, mesh) = (geometry(), mesh());
    geometry.set_lights(Vec3::ZERO, &[Light::directional(Vec3::Z, Vec3::ONE)]).unwrap();
    for (cull, lit, shapes) in [(Cull::Back, 4, 2), (Cull::Front, 0, 0)] {
        let mut processor = Processor::default();
        geometry.cull = cull;
        processor
            .run(&geometry, Primitive::Triangles, &mesh.vertices, Some(&mesh.indices))
            .unwrap();
        let stats = processor.stats();
        assert_eq!((stats.transformed, stats.lit, stats.shapes), (4, lit, shapes));
    }
}

#[test]
fn mistakes_are_errors() {
    let outcome = Processor::default()
        .run(&geometry(), Primitive::Triangles, &mesh().vertices, Some(&[0, 1, 4]))
        .err();
    assert_eq!(outcome, Some(Error::BadIndex { index: 4, count: 4 }));
    assert_eq!(Mesh::record(|mesh| mesh.add(Primitive::Lines, |_| {})), Err(Error::NotFilled));
    let vast = Mesh::record(|mesh| {
        mesh.add(Primitive::Triangles, |pen| {
            (0..65_538).for_each(|n| _ = pen.vertex([n as f32; 3]))
        });
    });
    assert_eq!(vast, Err(Error::MeshTooLarge));

    let mut stack = geometry().model_view;
    stack.push().unwrap();
    stack.multiply(Mat4::ZERO);
    assert_eq!(
        (stack.pop(), stack.pop(), *stack.top()),
        (Ok(()), Err(Error::StackUnderflow), Mat4::IDENTITY)
    );
}

#[test]
fn whatever_goes_in_lands_inside_the_viewport_and_bounds_hide_nothing() {
    let (mut geometry, mut processor, mut random) =
        (geometry(), Processor::default(), fastrand::Rng::with_seed(5));
    geometry.projection.load(opengl::perspective(1.2, 1.0, 0.1, 50.0));
    let odd = [0.0, -0.0, f32::NAN, f32::INFINITY, f32::MAX, -1e30, 1e9, -1e6, 1e-40];
    let mut number = || {
        if random.u8(..8) == 0 {
            odd[random.usize(..odd.len())]
        } else {
            20.0 * random.f32() - 12.0
        }
    };
    for primitive in [Primitive::Triangles, Primitive::LineLoop, Primitive::Points].repeat(10_000) {
        let vertices = [(); 3]
            .map(|()| Vertex { position: vec3(number(), number(), number()), ..Vertex::default() });
        let batch = processor.run(&geometry, primitive, &vertices, None).unwrap();
        for vertex in &batch.vertices {
            let inside = [vertex.x, vertex.y].iter().all(|at| (0.0..=64.0).contains(at));
            assert!(
                inside && vertex.q > 0.0 && vertex.q.is_finite(),
                "{vertex:?} from {vertices:?}"
            );
        }
        let is_ordinary = vertices.iter().all(|vertex| vertex.position.length() < 100.0);
        assert!(
            !is_ordinary || batch.indices.is_empty() || geometry.may_show(&Bounds::of(&vertices))
        );
    }
}

#[test]
fn highlights_follow_their_formula_at_every_shininess() {
    let (mut geometry, mut processor) = (geometry(), Processor::default());
    let toward = vec3(0.6, 0.0, 0.8);
    let lamps = [
        Light::directional(toward, Vec3::ONE),
        Light::point(9.0 * toward, Vec3::ONE, Attenuation::NONE),
    ];
    let normals = (0..2000).map(|n| Mat4::from_rotation_y(n as f32 / 300.0).z_axis.truncate());
    let points: Vec<_> = normals.map(|normal| Vertex { normal, ..Vertex::default() }).collect();
    for (lamp, shininess) in
        lamps.into_iter().flat_map(|lamp| [0.0, 0.3, 1.0, 7.5, 128.0, 900.0].map(|it| (lamp, it)))
    {
        geometry.set_lights(Vec3::ZERO, &[lamp]).unwrap();
        geometry.material = Material::matte(Vec3::ZERO).shiny(Vec3::ONE, shininess);
        let batch = processor.run(&geometry, Primitive::Points, &points, None).unwrap();
        assert_eq!(batch.vertices.len(), points.len());
        for (Vertex { normal, .. }, lit) in points.iter().zip(&batch.vertices) {
            let cosine = normal.dot((toward + Vec3::Z).normalize()).max(0.0);
            let exact = if normal.dot(toward) > 0.0 { 255.0 * cosine.powf(shininess) } else { 0.0 };
            let allowed = 0.6 + shininess / 400.0;
            assert!(
                (f32::from(lit.bgra[0]) - exact).abs() < allowed,
                "{shininess}: {lit:?} for {exact}"
            );
        }
    }
}

#[test]
fn clipping_keeps_the_corners_that_are_inside_and_both_sides_of_an_edge_alike() {
    let corners = [[-0.5, -0.5], [3.0, -0.4], [3.0, 0.7], [-0.5, 0.5]];
    let vertices = corners.map(|[x, y]| Vertex { position: vec3(x, y, 0.0), ..Vertex::default() });
    let mut processor = Processor::default();
    let batch = processor.run(&geometry(), Primitive::Quads, &vertices, None).unwrap();
    let at = |x: f32| batch.vertices.iter().filter(move |vertex| (vertex.x - x).abs() < 1e-3);
    let mut cuts: Vec<_> = at(64.0).map(|vertex| vertex.y.to_bits()).collect();
    cuts.sort_unstable();
    cuts.dedup();
    assert_eq!((at(16.0).count(), at(64.0).count(), cuts.len()), (2, 4, 3));
}

#[test]
fn a_list_is_clipped_as_its_vertices_are_wherever_its_box_lies() {
    let (mut bench, mut random) = (Bench::new(), fastrand::Rng::with_seed(6));
    let scene = &mut bench.scene;
    scene.geometry.projection.load(opengl::perspective(1.2, 1.0, 1.0, 9.0));
    let mut mesh = mesh();
    let mut outcomes = [0; 3];
    for round in 0..400 {
        if round == 300 {
            mesh.vertices[0].position.x = f32::NAN;
        }
        let list = scene.compile(&mesh).unwrap();
        let [x, y, z, turn] = [(); 4].map(|()| 12.0 * random.f32() - 6.0);
        scene
            .geometry
            .model_view
            .load(Mat4::from_translation(vec3(x, y, z - 6.0)) * Mat4::from_rotation_y(turn));
        let before = scene.stats().geometry;
        scene.call(&list).unwrap();
        let after = scene.stats().geometry;
        let mut processor = Processor::default();
        processor
            .run(&scene.geometry, Primitive::Triangles, &mesh.vertices, Some(&mesh.indices))
            .unwrap();
        let (shapes, clipped) = (after.shapes - before.shapes, after.clipped - before.clipped);
        assert_eq!(shapes, processor.stats().shapes, "{round}");
        outcomes[usize::from(shapes > 0) * (1 + usize::from(clipped > 0))] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 10), "{outcomes:?}");
}
