//! What the C layer of Warp3D adds to the Rust API: handles, tags, fields and raw arrays.

use virga_capi::warp3d::*;
use virga_capi::{virga_alloc_bitmap, virga_free_bitmap};
use virga_ffi::Ptr;
use virga_ffi::tags::TagItem;
use virga_rig::heap::with_allowance;
use virga_warp3d::{Color, Fog, Vertex};

use crate::bench::*;

const RED: u32 = 0xFFFF_0000;
const BLUE: u32 = 0xFF00_00FF;

/// Runs `test` with a context on 8x8 pixels, and a way to read one.
fn with_context(test: impl FnOnce(Ptr<Context>, &dyn Fn(usize, usize) -> u32)) {
    installed(&software(), || {
        let (mut pixels, mut error) = ([0; 64], 1);
        let bitmap = bitmap_over(&mut pixels, 8);
        let (is_own, tag) = (c("W3D_CC_W3DBM"), c("W3D_CC_BITMAP"));
        // SAFETY: the list ends, and the bitmap outlives the context.
        let context = unsafe { W3D_CreateContextTags(&mut error, is_own, 1, tag, &bitmap, 0) };
        assert_eq!(error, 0);
        test(context, &|x, y| bitmap.pixels.cast().at(8 * y + x).read().unwrap());
        W3D_DestroyContext(context);
    });
}

fn texture(context: Ptr<Context>, texels: Ptr<[u32; 4]>, side: u32) -> (Ptr<Texture>, u32) {
    let [image, format, width, height] =
        ["IMAGE", "FORMAT", "WIDTH", "HEIGHT"].map(|name| c(&format!("W3D_ATO_{name}")));
    let (argb, mut error) = (c("W3D_A8R8G8B8"), 1);
    // SAFETY: the list ends, and no side that is accepted here exceeds 2.
    let texture = unsafe {
        W3D_AllocTexObjTags(
            context, &mut error, width, side, height, side, format, argb, image, texels, 0,
        )
    };
    (texture, error)
}

/// Covers the bitmap, with a 2x2 texture once across it.
fn corners() -> [Vertex; 3] {
    [(0.0, 0.0), (16.0, 0.0), (0.0, 16.0)]
        .map(|(x, y)| Vertex::new(x, y, 0.5, Color::WHITE).textured(x / 4.0, y / 4.0, 1.0))
}

fn triangle(texture: Ptr<Texture>) -> Triangle {
    Triangle { vertices: corners(), style: Fill { texture, stipple: Ptr::NULL } }
}

#[test]
fn bad_handles_pointers_and_numbers_give_the_documented_codes() {
    with_context(|context, _| {
        let (illegal, texels) = (c("W3D_ILLEGALINPUT"), [RED; 4]);
        let freed = texture(context, at(&texels), 2).0;
        W3D_FreeTexObj(context, freed);
        assert_eq!(W3D_DrawTriangle(context, at(&triangle(freed))), illegal);
        assert_eq!(W3D_DrawTriangle(context, at(&triangle(Ptr::NULL))), c("W3D_SUCCESS"));
        assert_eq!(W3D_DrawTriangle(context, Ptr::NULL), illegal);
        assert_eq!(W3D_LockHardware(context.moved(4)), illegal);
        assert_eq!(W3D_SetState(context, 3, c("W3D_ENABLE")), c("W3D_UNSUPPORTEDSTATE"));
        assert_eq!(W3D_SetState(context, c("W3D_GOURAUD"), 0), illegal);
        assert_eq!(W3D_GetState(Ptr::NULL, c("W3D_GOURAUD")), c("W3D_DISABLED"));
        assert_eq!(W3D_SetZCompareMode(context, 9), illegal);
        assert_eq!(W3D_Query(context, 9999, 0), c("W3D_NOT_SUPPORTED"));
        assert_eq!(W3D_ClearZBuffer(context, Ptr::NULL), c("W3D_NOZBUFFER"));
        assert_eq!(W3D_DrawArray(context, 0, 0, 3), illegal);
        assert_eq!(texture(context, at(&texels), 3).1, c("W3D_UNSUPPORTEDTEXSIZE"));
        assert_eq!(texture(context, Ptr::NULL, 2).1, illegal);
    });
}

#[test]
fn tag_lists_are_followed_and_checked() {
    installed(&software(), || {
        const IGNORE: u32 = 1;
        const SKIP: u32 = 3;
        // SAFETY: the list ends.
        let mode =
            unsafe { W3D_BestModeIDTags(c("W3D_BMI_WIDTH"), 800, c("W3D_BMI_HEIGHT"), 600, 0) };
        assert_eq!(virga_capi::screen_mode(mode).unwrap().mode.width, 800);
        let bitmap = virga_alloc_bitmap(mode, 16, 16);
        let (good, unknown) = ((c("W3D_CC_BITMAP"), bitmap.address()), (0x8020_0099, 0));
        let create = |list: Ptr<TagItem>| {
            let mut error = 1;
            let context = W3D_CreateContext(out(&mut error), list);
            assert_eq!(context.is_null(), error != 0);
            error
        };
        let rest = tags([good]);
        assert_eq!(
            create(tags([(IGNORE, 0), (SKIP, 1), unknown, (TAG_MORE, rest.ptr().address())]).ptr()),
            0
        );
        assert_eq!(
            create(tags([good, (0x1234, 0), unknown]).ptr()),
            0,
            "what is no tag ends the list"
        );
        assert_eq!(
            [create(tags([good, unknown]).ptr()), create(tags([]).ptr())],
            [c("W3D_ILLEGALINPUT"); 2]
        );
        let mut ring = [TagItem { tag: TAG_MORE, data: 0 }];
        ring[0].data = ring.as_ptr().expose_provenance();
        assert!(W3D_CreateContext(Ptr::NULL, first(&ring)).is_null());
        virga_free_bitmap(bitmap);
        assert_eq!(create(tags([good]).ptr()), c("W3D_ILLEGALBITMAP"));
    });
}

#[test]
fn fields_report_the_state() {
    with_context(|context, _| {
        let fog = Fog { end: 0.25, ..Fog::default() };
        assert_eq!([W3D_SetFogParams(context, at(&fog), 0), W3D_AllocZBuffer(context)], [0; 2]);
        let fields = context.read().unwrap();
        assert_eq!((fields.fog, fields.has_z_buffer, fields.scissor.width), (fog, 1, 8));
        assert_eq!((fields.width, fields.pitch, fields.format), (8, 32, c("W3D_FMT_B8G8R8A8")));
        let image = texture(context, at(&[RED; 4]), 2).0.read().unwrap().image;
        assert_eq!([image.width, image.height_log2, image.pitch], [2, 1, 8]);
    });
}

#[test]
fn arrays_are_taken_from_the_fields_at_each_call() {
    with_context(|context, pixel| {
        let (vertices, texels) = (corners(), [RED, BLUE, BLUE, RED]);
        let (last, bound) =
            (first(&vertices).at(2).cast::<u8>(), texture(context, at(&texels), 2).0);
        W3D_SetState(context, c("W3D_GOURAUD"), c("W3D_DISABLE"));
        context.update(|fields| {
            let mode = c("W3D_VERTEX_F_F_D");
            fields.positions = ArrayFields { start: last, stride: -64, mode, flags: 0 };
            (fields.tex_coords[0], fields.tex_coord_strides[0]) = (last.at(20), -64);
            (fields.v_offsets[0], fields.w_offsets[0], fields.bound[0]) = (4, -4, bound);
        });
        let indices = first(&[0u16, 1, 2]).cast();
        assert_eq!(W3D_DrawElements(context, 0, c("W3D_INDEX_UWORD"), 3, indices), 0);
        assert_eq!([pixel(1, 1), pixel(6, 1), pixel(6, 6)], [RED, BLUE, RED]);
    });
}

#[test]
fn a_null_sub_image_rereads_the_clients_own_and_packed_primitives_draw() {
    #[repr(C, packed)]
    struct Packed(u8, Triangle);

    with_context(|context, pixel| {
        let mut texels = [RED; 4];
        let image = out(&mut texels);
        let handle = texture(context, image, 2).0;
        image.write([BLUE; 4]);
        let area = Scissor { left: 1, top: 1, width: 1, height: 1 };
        assert_eq!(
            W3D_UpdateTexSubImage(context, handle, Ptr::NULL, 0, Ptr::NULL, at(&area), 0),
            0
        );
        let packed = Box::new(Packed(0, triangle(handle)));
        assert_eq!(W3D_DrawTriangle(context, at(&*packed).moved(1).cast()), 0);
        assert_eq!([pixel(1, 6), pixel(6, 6)], [RED, BLUE]);
    });
}

#[test]
fn the_cause_of_a_failure_is_told_once() {
    with_context(|context, _| {
        assert_eq!(last_error(), Ok(()));
        W3D_WriteZPixel(context, 0, 0, at(&0.5));
        assert_eq!(W3D_LockHardware(context), 0);
        assert_eq!([last_error(), last_error()], [Err("no Z buffer is allocated".into()), Ok(())]);
    });
}

#[test]
fn the_cause_can_still_be_read_after_closing() {
    let installed = Installed::new(&software());
    W3D_LockHardware(Ptr::NULL);
    let cause = virga_capi::virga_last_error();
    // SAFETY: it is this thread's turn.
    unsafe { virga_capi::uninstall() };
    assert!(cause.text().ends_with(b"the handle is null, freed or foreign"));
    assert_eq!(last_error(), Ok(()));
    drop(installed);
}

#[test]
fn freeing_twice_is_reported_and_freeing_null_is_not() {
    fn check<T>(handle: Ptr<T>, free: extern "C" fn(Ptr<T>)) {
        let frees =
            [handle, Ptr::NULL, handle].map(|handle| (free(handle), last_error()).1.is_ok());
        assert_eq!(frees, [true, true, false]);
    }
    with_context(|context, _| {
        let modes = W3D_GetScreenmodeList();
        check(virga_alloc_bitmap(modes.read().unwrap().id, 8, 8), virga_free_bitmap);
        check(modes, W3D_FreeScreenmodeList);
        check(context, W3D_DestroyContext);
    });
}

#[test]
fn a_misaligned_stipple_needs_no_heap() {
    with_context(|context, pixel| {
        let (mut stippled, rows) = (triangle(Ptr::NULL), [0x5555_5555_u32; 33]);
        stippled.style.stipple = at(&rows).moved(1).cast();
        W3D_SetState(context, c("W3D_TEXMAPPING"), c("W3D_DISABLE"));
        assert_eq!(with_allowance(0, || W3D_DrawTriangle(context, at(&stippled))), 0);
        assert_eq!([pixel(2, 2), pixel(3, 2)], [0, u32::MAX]);
    });
}
