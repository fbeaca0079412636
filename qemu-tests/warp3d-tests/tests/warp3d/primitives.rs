//! Triangles, points and lines.

use virga_warp3d::*;

use crate::bench::*;

#[test]
fn triangles_strips_and_fans_cover_their_pixels_as_vertices_or_as_references() {
    everywhere(|bench| {
        let [a, b, c, d] = rectangle(2.0, 3.0, 6.0, 5.0, 0.0, Color::WHITE);
        let block: Vec<_> = (3..5).flat_map(|y| (2..6).map(move |x| (x, y))).collect();
        let corner = vec![(2, 3), (3, 3), (4, 3), (2, 4)];
        let mut drawn = |draw: &dyn Fn(&mut Context) -> Result<()>| {
            bench.clear();
            draw(bench).unwrap();
            bench.lit()
        };
        assert_eq!(drawn(&|it| it.draw_triangle(&[a, b, d], Style::PLAIN)), corner);
        assert_eq!(drawn(&|it| it.draw_triangle(&[&a, &b, &d], Style::PLAIN)), corner);
        assert_eq!(drawn(&|it| it.draw_tri_fan(&[a, b, c, d], Style::PLAIN)), block);
        assert_eq!(drawn(&|it| it.draw_tri_fan(&[&a, &b, &c, &d], Style::PLAIN)), block);
        assert_eq!(drawn(&|it| it.draw_tri_strip(&[a, b, d, c], Style::PLAIN)), block);
        assert_eq!(drawn(&|it| it.draw_tri_strip(&[&a, &b, &d, &c], Style::PLAIN)), block);
    });
}

#[test]
fn strips_and_fans_longer_than_a_chunk_cover_each_pixel_once() {
    everywhere(|bench| {
        bench.enable(&[State::Blending, State::CullFace]);
        bench.set_front_face(FrontFace::Clockwise);
        let half = |x, y| Vertex::new(x, y, 0.0, Color::rgba(1.0, 1.0, 1.0, 0.5));
        for pieces in [191, 192, 383, 384, 1000] {
            let steps = || (0..=pieces).map(|n| 32.0 * n as f32 / pieces as f32);
            let strip: Vec<_> = steps().flat_map(|y| [half(0.0, y), half(32.0, y)]).collect();
            let rim = steps().map(|y| half(32.0, y)).chain(steps().map(|x| half(32.0 - x, 32.0)));
            let fan: Vec<_> = [half(0.0, 0.0)].into_iter().chain(rim).collect();
            bench.clear();
            bench.draw_tri_strip(&strip, Style::PLAIN).unwrap();
            assert_close(&bench.image(), &[[128; 3]; 1024]);
            bench.clear();
            bench.draw_tri_fan(&fan, Style::PLAIN).unwrap();
            assert_close(&bench.image(), &[[128; 3]; 1024]);
        }
    });
}

#[test]
fn every_call_needs_enough_vertices_and_its_texture() {
    let mut bench = Bench::new(BEST);
    let corners = square(0.0, Color::WHITE);
    assert_illegal(bench.draw_tri_fan(&corners[..2], Style::PLAIN));
    assert_illegal(bench.draw_tri_strip(&corners[..2], Style::PLAIN));
    assert_illegal(bench.draw_line_strip(&corners[..1], LineStyle::PLAIN));
    assert_illegal(bench.draw_line_loop(&corners[..1], LineStyle::PLAIN));
    assert_eq!(bench.lit(), []);
}

#[test]
fn a_primitive_with_no_texture_is_drawn_untextured_while_texture_mapping_is_on() {
    let corners = square(0.0, color(GREEN));
    let [a, b, c, _] = corners;
    let (across, arrays) = ([a, c], VertexArrays::of(&corners));
    type Call<'a> = &'a dyn Fn(&mut Bench) -> Result<()>;
    let calls: [Call; 9] = [
        &|bench| bench.draw_triangle(&[a, b, c], Style::PLAIN),
        &|bench| bench.draw_tri_fan(&corners, Style::PLAIN),
        &|bench| bench.draw_tri_strip(&corners, Style::PLAIN),
        &|bench| bench.draw_point(&a, 9.0, None),
        &|bench| bench.draw_line(&across, LineStyle::PLAIN),
        &|bench| bench.draw_line_strip(&across, LineStyle::PLAIN),
        &|bench| bench.draw_line_loop(&across, LineStyle::PLAIN),
        &|bench| bench.draw_array(&arrays, Primitive::Triangles, 0, 3),
        &|bench| bench.draw_elements(&arrays, Primitive::Triangles, Indices::U8(&[0, 1, 2])),
    ];
    everywhere(|bench| {
        let red = bench.rgba_texture(1, &[[255, 0, 0, 255]]);
        for call in calls {
            let [mapped, plain] = [true, false].map(|on| {
                bench.show(red, Color::WHITE).unwrap();
                bench.clear();
                bench.set_state(State::TextureMapping, on).unwrap();
                call(bench).unwrap();
                bench.image()
            });
            assert!(mapped == plain && plain.iter().any(|rgb| rgb[1] > 200));
        }
    });
}

#[test]
fn an_unusable_vertex_loses_only_its_own_primitives() {
    everywhere(|bench| {
        for bad in [f32::NAN, f32::INFINITY, -1e30] {
            bench.clear();
            let [a, b, c, d] = square(0.0, Color::WHITE);
            let strip = [white(bad, 0.0), a, b, d, c];
            assert_illegal(bench.draw_tri_strip(&strip, Style::PLAIN));
            assert_eq!(bench.lit().len(), 1024);

            bench.clear();
            for stipple in [None, Some(LineStipple { pattern: 0x00FF, factor: 9 })] {
                let path = [white(0.0, bad), white(0.0, 0.5), white(4.0, 0.5)];
                assert_illegal(
                    bench.draw_line_strip(&path, LineStyle { stipple, ..LineStyle::PLAIN }),
                );
                assert_eq!(bench.lit().len(), 4);
            }
        }
    });
}

#[test]
fn a_point_is_a_square_of_at_least_one_pixel() {
    everywhere(|bench| {
        for (size, pixels) in [(0.0, 1), (-3.0, 1), (f32::NAN, 1), (1.0, 1), (3.0, 9), (1e6, 1024)]
        {
            bench.clear();
            bench.draw_point(&white(8.5, 9.5), size, None).unwrap();
            assert!(bench.lit().len() == pixels && bench.lit().contains(&(8, 9)), "{size}");
        }
        assert_eq!(bench.fallbacks(), 0);
    });
}

#[test]
fn lines_have_their_width_and_a_loop_closes() {
    everywhere(|bench| {
        let wide = LineStyle { width: 3.0, ..LineStyle::PLAIN };
        bench.draw_line(&[white(4.5, 1.0), white(4.5, 3.0)], wide).unwrap();
        assert_eq!(bench.lit(), [(3, 1), (4, 1), (5, 1), (3, 2), (4, 2), (5, 2)]);

        let corners = rectangle(2.5, 2.5, 12.5, 12.5, 0.0, Color::WHITE);
        let sides = |bench: &Bench| {
            [(7, 2), (12, 7), (7, 12), (2, 7)].map(|(x, y)| bench.at(x, y) != BLACK)
        };
        bench.draw_line_strip(&corners, LineStyle::PLAIN).unwrap();
        assert_eq!(sides(bench), [true, true, true, false]);
        bench.draw_line_loop(&corners, LineStyle::PLAIN).unwrap();
        assert_eq!((sides(bench), bench.fallbacks()), ([true; 4], 0));
    });
}

#[test]
fn a_stipple_counts_pixels_from_the_first_vertex_through_every_joint() {
    everywhere(|bench| {
        let mut columns = |path: &[f32], pattern, factor| {
            bench.clear();
            let path: Vec<_> = path.iter().map(|&x| white(x, 0.5)).collect();
            let stipple = Some(LineStipple { pattern, factor });
            bench.draw_line_strip(&path, LineStyle { stipple, ..LineStyle::PLAIN }).unwrap();
            bench.lit().iter().map(|at| at.0).collect::<Vec<_>>()
        };
        assert_eq!(columns(&[2.0, 22.0], 0b1101, 0), [2, 4, 5, 18, 20, 21]);
        assert_eq!(columns(&[22.0, 2.0], 0b1101, 1), [2, 3, 5, 18, 19, 21]);
        assert_eq!(columns(&[2.0, 7.0, 9.0, 22.0], 0b1101, 2), [2, 3, 6, 7, 8, 9]);
        assert_eq!(columns(&[-8_000_000.0, 8_000_000.0], 0b10, 1), [1, 17]);
        assert_eq!(columns(&[2.0, 22.0], 0, 1), []);
        assert_eq!(bench.fallbacks(), 0);
    });
}

#[test]
fn dashes_have_the_colours_of_the_whole_line() {
    everywhere(|bench| {
        let ends =
            [Vertex::new(0.0, 3.2, 0.0, color(RED)), Vertex::new(32.0, 20.0, 0.0, color(BLUE))];
        bench.draw_line(&ends, LineStyle::PLAIN).unwrap();
        let solid = bench.image();
        bench.clear();
        for pattern in [0x3333, 0xCCCC] {
            let stipple = Some(LineStipple { pattern, factor: 1 });
            bench.draw_line(&ends, LineStyle { stipple, ..LineStyle::PLAIN }).unwrap();
        }
        assert_close(&bench.image(), &solid);
    });
}

#[test]
fn a_polygon_stipple_starts_at_the_top_left() {
    everywhere(|bench| {
        let mut rows = [0; 32];
        (rows[0], rows[2]) = (1 << 31, 1);
        let style = Style { texture: None, stipple: Some(&rows) };
        bench.draw_tri_fan(&square(0.0, Color::WHITE), style).unwrap();
        assert_eq!(bench.lit(), [(0, 0), (31, 2)]);
    });
}

#[test]
fn antialiased_shapes_have_their_true_area() {
    everywhere(|bench| {
        bench.enable(&[State::Blending, State::AntialiasPoints, State::AntialiasLines]);
        let area =
            |bench: &Bench| bench.image().iter().map(|rgb| f32::from(rgb[0]) / 255.0).sum::<f32>();
        bench.draw_point(&white(16.0, 16.0), 10.0, None).unwrap();
        assert!((area(bench) - 78.5).abs() < 2.0, "{}", area(bench));
        bench.clear();
        let wide = LineStyle { width: 2.0, ..LineStyle::PLAIN };
        bench.draw_line(&[white(4.0, 4.0), white(20.0, 16.0)], wide).unwrap();
        assert!((area(bench) - 40.0).abs() < 2.0, "{}", area(bench));
    });
}
