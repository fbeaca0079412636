//! The kinds of file that ImageMagick does not write, and files that must be refused.

use virga_assets::{Color, RasterFormat, decode};
use virga_fuzz::samples::{self, bmp, dds, dx10, four_cc, pcx, tex, tga};

use crate::bench::{BLUE, GREEN, RED};

const PALETTE: [u32; 4] = [0, 0xFF_0000, 0xFF00, 0xFF];

fn colors(file: &[u8]) -> Vec<Color> {
    decode("file", file).unwrap().top().colors().collect()
}

fn patched(mut file: Vec<u8>, at: usize, word: u32) -> Vec<u8> {
    file[at..at + 4].copy_from_slice(&word.to_le_bytes());
    file
}

#[test]
fn bmp_rows_go_either_way() {
    let rows = [1, 0, 0, 0, 3];
    assert_eq!(colors(&bmp([1, 2], 8, 0, &PALETTE, &rows)), [BLUE, RED]);
    assert_eq!(colors(&bmp([1, -2], 8, 0, &PALETTE, &rows)), [RED, BLUE]);
}

#[test]
fn bmp_runs_repeat_copy_and_jump() {
    let indices = |file: Vec<u8>| decode("file", &file).unwrap().top().bytes.to_vec();
    let rle4 = [3, 0x12, 0, 3, 0x32, 0x10, 0, 0, 0, 2, 4, 0, 1, 0x30, 0, 1];
    assert_eq!(indices(bmp([6, 2], 4, 2, &PALETTE, &rle4)), [0, 0, 0, 0, 3, 0, 1, 2, 1, 3, 2, 1]);
    let rle8 = [0, 3, 1, 2, 3, 0, 0, 2, 0, 1, 1, 2];
    assert_eq!(indices(bmp([4, 2], 8, 1, &PALETTE, &rle8)), [0, 0, 0, 2, 1, 2, 3, 0]);
}

#[test]
fn bmp_files_of_windows_and_gimp_keep_their_channels() {
    assert_eq!(colors(&bmp([1, 1], 32, 0, &[], &[0, 0, 255, 0])), [RED], "an unused fourth byte");
    assert_eq!(colors(&bmp([2, 1], 16, 0, &[], &[0, 0x7C, 0xE0, 0x83])), [RED, GREEN]);
    // GIMP's X8R8G8B8 and A8R8G8B8, with a 56-byte header and the colours in the top bytes.
    for (mask, alpha) in [(0, 255), (0xFF, 9)] {
        let file = bmp([1, 1], 32, 3, &[0xFF00_0000, 0xFF_0000, 0xFF00, mask], &[9, 1, 2, 3]);
        assert_eq!(colors(&patched(file, 14, 56)), [Color::rgba(3, 2, 1, alpha)]);
    }
    let marked = patched(bmp([1, 1], 24, 0, &[], &[255, 0, 0]), 6, 0x1234_5678);
    assert_eq!(colors(&marked), [BLUE], "something else in the reserved words");
}

#[test]
fn dds_formats_keep_their_channels() {
    let one = [1, 1, 1];
    assert_eq!(colors(&dx10(one, [28, 3, 0, 1, 0], &[1, 2, 3, 4])), [Color::rgba(1, 2, 3, 4)]);
    assert_eq!(colors(&dx10(one, [88, 3, 0, 1, 0], &[1, 2, 3, 4])), [Color::rgb(3, 2, 1)]);
    assert_eq!(
        colors(&dx10(one, [24, 3, 0, 1, 0], &[0xFF, 3, 0, 0x40])),
        [Color::rgba(255, 0, 0, 85)]
    );
    assert_eq!(
        colors(&dds(one, [0x2_0001, 0, 16, 0xFF, 0, 0, 0xFF00], &[7, 9])),
        [Color::rgba(7, 7, 7, 9)]
    );
    assert_eq!(colors(&dds(one, [0x40, 0, 8, 0xE0, 0x1C, 3, 0], &[0x1C])), [GREEN]);
    let indexed = [&[0, 0, 0, 0, 5, 6, 7, 8][..], &[0; 1016], &[1]].concat();
    assert_eq!(colors(&dds(one, [0x20, 0, 8, 0, 0, 0, 0], &indexed)), [Color::rgba(5, 6, 7, 8)]);
    // With the lesser colour first, index 3 of DXT1 is clear.
    let block = [0x1F, 0, 0, 0xF8, 0b11_01_00, 0, 0, 0];
    assert_eq!(
        colors(&dx10([3, 1, 1], [71, 3, 0, 1, 0], &block)),
        [BLUE, RED, Color::rgba(0, 0, 0, 0)]
    );
}

#[test]
fn a_channel_of_any_width_repeats_its_bits_or_keeps_the_top_eight() {
    let widened = [0xFF, 0xAA, 0xB6, 0xBB, 0xB5, 0xB6, 0xB5, 0xB4, 0xB4, 0xB4];
    for (red, width) in widened.into_iter().zip(1..) {
        let [mask, raw] = [u32::MAX, 0xB47F_FFFF].map(|bits| bits >> (32 - width) << 3);
        let file = dds([1, 1, 1], [0x40, 0, 32, mask, 0, 0, 0], &(raw | !mask).to_le_bytes());
        assert_eq!(colors(&file), [Color::rgb(red, 0, 0)], "{width}");
    }
}

#[test]
fn a_tex_file_holds_its_chain_from_the_top_down() {
    let chain = [[0xFC00u16; 16].as_slice(), &[0x83E0; 4], &[0x001F], &[0; 3]].concat();
    let texels: Vec<_> = chain.rchunks(4).flatten().flat_map(|texel| texel.to_le_bytes()).collect();
    let raster = decode("file", &tex(0x8302, [4, 6], 16, &[], &texels)).unwrap();
    assert_eq!((raster.format(), raster.size()), (RasterFormat::Argb1555, (4, 4)));
    let last: Vec<_> = raster.levels().map(|level| level.colors().last().unwrap()).collect();
    assert_eq!(last, [RED, GREEN, Color { a: 0, ..BLUE }]);
    assert_eq!(
        colors(&tex(1, [1, 1], 16, &[], &[0x34, 0x12])),
        [Color::rgba(0x22, 0x33, 0x44, 0x11)]
    );
}

#[test]
fn refusals_name_the_file_and_the_cause() {
    let dxt1 = |shape| dds(shape, four_cc(b"DXT1"), &[0; 8]);
    let cases = [
        (vec![], "is empty"),
        (b"Dear reader, this is no picture".to_vec(), "not a DDS, BMP, TGA, PCX or TEX"),
        (b"GIF89a".to_vec(), "a GIF image: save it as PNG"),
        (b"FORM\0\0\0\0ILBM".to_vec(), "an IFF image"),
        (b"\xFF\xD8\xFF\xE0".to_vec(), "JPEG is read only on the host"),
        (b"PK\x03\x04".to_vec(), "a ZIP archive: unpack it"),
        (b"\x1F\x8B\x08".to_vec(), "compressed by gzip: unpack it"),
        (b"\x22\x00-lh5-".to_vec(), "an LHA archive"),
        (tga(2, [1, 1], [24, 0x40], None, &[0; 3]), "interleaved"),
        (tga(2, [0, 1], [24, 0], None, &[]), "0x1 has no texels"),
        (tga(10, [2048, 2048], [24, 0], None, &[0xFF; 8]), "ends in the texels"),
        (tga(1, [1, 1], [8, 0], Some((0, 24, &[])), &[0]), "no palette"),
        (with_alpha_kind(tga(2, [1, 1], [32, 8], None, &[0; 4]), 4), "premultiplied"),
        (pcx([9, 1], [1, 1, 1], &[], &[0]), "too short for the width"),
        (pcx([1, 1], [8, 2, 2], &[], &[0; 4]), "those planes and bits"),
        (pcx([1, 1], [8, 1, 2], &[], &[0; 2]), "ends in the palette"),
        (pcx([1, 1], [2, 1, 2], &[0x10, 0, 0, 0x60], &[0; 2]), "CGA palette"),
        (dds([1, 1, 1], [0x21, 0, 16, 0, 0, 0, 0xFF00], &[0; 1026]), "not plain bytes"),
        (patched(bmp([1, 1], 24, 0, &[], &[0; 4]), 14, 14), "no version of BMP has a header"),
        (b"\x89PNG\r\n".to_vec(), "virga dictionary"),
        (patched(dxt1([4, 4, 1]), 112, 0xFE00), "cube maps"),
        (patched(dxt1([4, 4, 1]), 112, 0x20_0000), "volume textures"),
        (dx10([4, 4, 1], [71, 3, 4, 1, 0], &[]), "cube maps"),
        (dx10([4, 4, 1], [71, 4, 0, 1, 0], &[]), "volume textures"),
        (dx10([4, 4, 1], [71, 3, 0, 2, 0], &[]), "texture arrays"),
        (dx10([4, 4, 1], [98, 3, 0, 1, 0], &[]), "DXGI 98"),
        (dds([4, 4, 1], four_cc(b"ATI2"), &[]), "ATI2"),
        (dds([8, 8, 4], four_cc(b"DXT1"), &[0; 36]), "ends in the texels"),
        (dxt1([0, 4, 1]), "0x4 has no texels"),
        (dxt1([2048, 2048, 1]), "ends in the texels"),
        (dxt1([2049, 2048, 1]), "2049x2048 is too large: the limits are 8192 a side and 4194304"),
        (dxt1([u32::MAX, u32::MAX, 1]), "too large"),
        (bmp([1, i32::MIN], 24, 0, &[], &[]), "too large"),
        (bmp([-1, 1], 24, 0, &[], &[]), "negative"),
        (bmp([1, 1], 8, 0, &[], &[0]), "no palette"),
        (bmp([1, 1], 24, 1, &[], &[0; 4]), "does not suit"),
        (bmp([1, 1], 0, 5, &[], &[]), "PNG inside BMP"),
        (bmp([1, 1], 16, 3, &[0x505, 0, 0], &[0; 4]), "mask has gaps"),
        (bmp([4, 2], 8, 1, &PALETTE, &[5, 1]), "passes the end of its row"),
        (bmp([4, 2], 8, 1, &PALETTE, &[4, 1]), "ends in the runs"),
        (tex(0x8302, [4, 4], 16, &[], &[0; 32]), "not that of the mip chain"),
    ];
    for (file, cause) in cases {
        let message = decode("art.bin", &file).unwrap_err().to_string();
        assert!(
            message.starts_with("art.bin: ") && message.contains(cause),
            "{message} lacks {cause}"
        );
    }
}

#[test]
fn a_file_that_is_cut_short_is_refused_unless_it_ends_between_levels() {
    let files = [
        samples::dds_files(),
        samples::bmp_files(),
        samples::tex_files(),
        samples::tga_files(),
        samples::pcx_files(),
    ];
    for file in files.concat() {
        let whole = decode("whole", &file).unwrap();
        // A BMP needs no padding after its last row.
        let lengths = 0..file.len() - if file[0] == b'B' { 2 } else { 0 };
        let parts: Vec<_> =
            lengths.filter_map(|length| decode("part", &file[..length]).ok()).collect();
        assert_eq!(
            parts.len(),
            if file[0] == b'D' { whole.level_count() - 1 } else { 0 },
            "{file:?}"
        );
        for (part, count) in parts.iter().zip(1..) {
            assert!(
                part.levels().map(|it| it.bytes).eq(whole.levels().map(|it| it.bytes).take(count))
            );
        }
    }
}

fn levels(file: &[u8]) -> Vec<Vec<u8>> {
    decode("file", file).unwrap().levels().map(|level| level.bytes.to_vec()).collect()
}

#[test]
fn dds_rows_may_be_padded_and_the_length_decides() {
    let grey = |levels, pitch: Option<u32>, body: &[u8]| {
        let file = dds([3, 2, levels], [0x2_0000, 0, 8, 0xFF, 0, 0, 0], body);
        pitch.map_or(file.clone(), |pitch| patched(patched(file, 8, 0x2_100F), 20, pitch))
    };
    let cases: [(_, _, &[u8]); 9] = [
        (1, Some(4), &[1, 2, 3, 0, 4, 5, 6, 0]),
        (1, Some(4), &[1, 2, 3, 0, 4, 5, 6, 0, 9, 9, 9]),
        (1, Some(5), &[1, 2, 3, 0, 0, 4, 5, 6, 0, 0]),
        (1, None, &[1, 2, 3, 0, 4, 5, 6, 0]),
        (2, Some(4), &[1, 2, 3, 0, 4, 5, 6, 0, 7, 0, 0, 0]),
        (2, Some(4), &[1, 2, 3, 0, 4, 5, 6, 0, 7]),
        // A pitch that is wrong, one that is the size of the level, and one that is right.
        (1, Some(4), &[1, 2, 3, 4, 5, 6]),
        (1, Some(6), &[1, 2, 3, 4, 5, 6, 9]),
        (1, Some(3), &[1, 2, 3, 4, 5, 6, 9, 9]),
    ];
    for (count, pitch, body) in cases {
        let expected = [vec![1, 2, 3, 4, 5, 6], vec![7]];
        assert_eq!(levels(&grey(count, pitch, body)), expected[..count as usize], "{body:?}");
    }
    assert!(decode("file", &grey(1, Some(4), &[0; 7])).is_err());
}

#[test]
fn dds_headers_that_are_wrong_in_a_plain_way_are_read() {
    let one = |format, body: &[u8]| colors(&dds([1, 1, 1], format, body));
    const TOP: u32 = 0xFF00_0000;
    assert_eq!(one([0x2_0000, 0, 8, TOP, TOP, TOP, 0], &[7]), [Color::rgb(7, 7, 7)]);
    assert_eq!(one([0x2_0000, 0, 8, 0, 0, 0, 0], &[7]), [Color::rgb(7, 7, 7)]);
    assert_eq!(one([0x2_0001, 0, 16, 0xFF, 0xFF, 0xFF, TOP], &[7, 9]), [Color::rgba(7, 7, 7, 9)]);
    assert_eq!(one([2, 0, 8, 0, 0, 0, TOP], &[9]), [Color::rgba(0, 0, 0, 9)]);
    let indexed = [&[0, 0, 0, 0, 5, 6, 7, 8][..], &[0; 1016], &[1]].concat();
    for bits in [0, 24, 32] {
        assert_eq!(one([0x20, 0, bits, 0, 0, 0, 0], &indexed), [Color::rgba(5, 6, 7, 8)]);
    }
    for (claimed, blocks, found) in [(4, 3, 3), (4, 4, 3), (u32::MAX, 3, 3), (3, 1, 1)] {
        let file = dds([4, 4, claimed], four_cc(b"DXT1"), &vec![0; 8 * blocks]);
        assert_eq!(levels(&file).len(), found);
    }
}

#[test]
fn an_os2_header_may_end_after_any_field() {
    let whole = bmp([2, 1], 8, 0, &PALETTE, &[1, 3, 0, 0]);
    for size in [16, 20, 24, 36, 42, 48, 64] {
        let mut header = whole[..54].to_vec();
        header.resize(14 + size as usize, 0);
        let file = patched(patched([&header, &whole[54..]].concat(), 14, size), 10, 30 + size);
        assert_eq!(colors(&file), [RED, BLUE], "{size}");
    }
}

/// Adds the extension area of a TGA file of version 2.
fn with_alpha_kind(file: Vec<u8>, kind: u8) -> Vec<u8> {
    let footer = [&(file.len() as u32).to_le_bytes()[..], &[0; 4], b"TRUEVISION-XFILE.\0"].concat();
    [&file, &495u16.to_le_bytes()[..], &[0; 492], &[kind], &footer].concat()
}

#[test]
fn tga_texels_start_in_any_corner_and_packets_cross_rows() {
    for (descriptor, expected) in [
        (0x20, [1, 1, 1, 1, 2, 3]),
        (0, [1, 2, 3, 1, 1, 1]),
        (0x30, [1, 1, 1, 3, 2, 1]),
        (0x10, [3, 2, 1, 1, 1, 1]),
    ] {
        assert_eq!(
            levels(&tga(11, [3, 2], [8, descriptor], None, &[0x83, 1, 1, 2, 3])),
            [expected]
        );
    }
    assert_eq!(colors(&tga(2, [2, 1], [24, 0x10], None, &[255, 0, 0, 0, 0, 255])), [RED, BLUE]);
}

#[test]
fn tga_alpha_counts_where_it_is_used() {
    let clear = |color| Color { a: 0, ..color };
    let two = |bits, texels: &[u8]| tga(2, [2, 1], bits, None, texels);
    let mixed = [0, 0, 255, 255, 255, 0, 0, 0];
    assert_eq!(colors(&two([32, 0], &mixed)), [RED, clear(BLUE)]);
    assert_eq!(colors(&with_alpha_kind(two([32, 8], &mixed), 3)), [RED, clear(BLUE)]);
    assert_eq!(colors(&with_alpha_kind(two([32, 8], &mixed), 2)), [RED, BLUE]);
    assert_eq!(colors(&two([32, 8], &[0, 0, 255, 0, 255, 0, 0, 0])), [RED, BLUE]);
    assert_eq!(colors(&two([16, 1], &[0, 0xFC, 0x1F, 0])), [RED, clear(BLUE)]);
    assert_eq!(colors(&two([16, 0], &[0, 0xFC, 0x1F, 0])), [RED, BLUE]);
    assert_eq!(colors(&tga(3, [1, 1], [16, 8], None, &[7, 9])), [Color::rgba(7, 7, 7, 9)]);
}

#[test]
fn a_tga_palette_may_start_anywhere_and_be_long() {
    let short = tga(1, [3, 1], [8, 0], Some((5, 32, &[0, 0, 255, 9, 0, 255, 0, 255])), &[6, 5, 4]);
    assert_eq!(colors(&short), [GREEN, Color { a: 9, ..RED }, Color::BLACK]);
    let long = tga(1, [2, 1], [16, 0], Some((300, 15, &[0, 0x7C, 0x1F, 0])), &[45, 1, 44, 1]);
    assert_eq!(colors(&long), [BLUE, RED]);
}

#[test]
fn pcx_planes_join_and_runs_cross_lines() {
    let files = samples::pcx_files();
    assert_eq!(colors(&files[0])[..2], [Color::BLACK, Color::WHITE]);
    assert_eq!(levels(&files[1]), [[0, 1, 2, 3, 12, 13, 14, 15]]);
    assert_eq!(levels(&files[2]), [[1, 2, 3, 14, 14, 14]]);
    let rgb = Color::rgb;
    assert_eq!(
        colors(&files[4]),
        [rgb(1, 200, 200), rgb(2, 200, 200), rgb(200, 200, 4), rgb(200, 3, 5)]
    );
    assert_eq!(colors(&files[5]), [Color::rgba(1, 2, 3, 4)]);
    assert_eq!(
        colors(&[&files[3][..], &[0x1A; 40]].concat()),
        colors(&files[3]),
        "padding at the end"
    );

    let mut old = pcx([2, 1], [4, 1, 2], &[], &[0xC6, 0]);
    old[1..3].copy_from_slice(&[3, 0]);
    assert_eq!(
        colors(&old),
        [rgb(255, 85, 85), rgb(170, 85, 0)],
        "no coding, and the EGA's colours"
    );
}
