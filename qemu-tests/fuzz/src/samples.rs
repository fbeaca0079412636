//! Small valid files, written field by field from the formats' definitions.

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn counting(length: u32) -> Vec<u8> {
    (0..length).map(|n| (37 * n) as u8).collect()
}

/// A DDS file. `format` is the pixel format's flags, code, bit count and four masks.
pub fn dds([width, height, levels]: [u32; 3], format: [u32; 7], body: &[u8]) -> Vec<u8> {
    let head = words(&[124, 0x2_1007, height, width, 0, 0, levels]);
    [
        b"DDS ",
        &head[..],
        &[0; 44],
        &words(&[32]),
        &words(&format),
        &words(&[0x1000, 0, 0, 0, 0]),
        body,
    ]
    .concat()
}

/// The pixel format that is known by a code.
pub fn four_cc(code: &[u8; 4]) -> [u32; 7] {
    [4, u32::from_le_bytes(*code), 0, 0, 0, 0, 0]
}

/// A DDS file with the DX10 header: its format, dimension, flags, array size and alpha mode.
pub fn dx10(shape: [u32; 3], header: [u32; 5], body: &[u8]) -> Vec<u8> {
    dds(shape, four_cc(b"DX10"), &[&words(&header), body].concat())
}

/// A BMP file with a 40-byte header. `table` is its palette or its masks.
pub fn bmp(
    [width, height]: [i32; 2],
    bits: u32,
    compression: u32,
    table: &[u32],
    texels: &[u8],
) -> Vec<u8> {
    let offset = 54 + 4 * table.len() as u32;
    let head = words(&[offset + texels.len() as u32, 0, offset, 40, width as u32, height as u32]);
    [b"BM", &head[..], &words(&[bits << 16 | 1, compression, 0, 0, 0, 0, 0]), &words(table), texels]
        .concat()
}

/// A TEX file, whose reserved word is `kind`.
pub fn tex(kind: u16, size: [i32; 2], bits: u32, palette: &[u32], texels: &[u8]) -> Vec<u8> {
    let mut file = bmp(size, bits, 0, palette, texels);
    file[6..8].copy_from_slice(&kind.to_le_bytes());
    file
}

/// A TGA file of the image type `kind`. A `palette` is its first index, its bits and its colours.
pub fn tga(
    kind: u8,
    size: [u16; 2],
    [bits, descriptor]: [u8; 2],
    palette: Option<(u16, u8, &[u8])>,
    texels: &[u8],
) -> Vec<u8> {
    let (first, entry_bits, colors) = palette.unwrap_or_default();
    let count = (colors.len() / usize::from(entry_bits.div_ceil(8).max(1))) as u16;
    let [first, count, width, height] = [first, count, size[0], size[1]].map(u16::to_le_bytes);
    let head = [2, palette.is_some().into(), kind];
    [
        &head[..],
        &first,
        &count,
        &[entry_bits, 0, 0, 0, 0],
        &width,
        &height,
        &[bits, descriptor],
        b"id",
        colors,
        texels,
    ]
    .concat()
}

/// A run-length coded PCX file of version 5. `colors` are those of the header.
pub fn pcx(
    [width, height]: [u16; 2],
    [bits, planes, line_bytes]: [u8; 3],
    colors: &[u8],
    body: &[u8],
) -> Vec<u8> {
    let mut file = vec![10, 5, 1, bits];
    file.extend([3, 7, width + 2, height + 6, 72, 72].map(u16::to_le_bytes).as_flattened());
    file.extend(colors);
    file.resize(65, 0);
    file.extend([planes, line_bytes, 0, 1]);
    file.resize(128, 0);
    [&file, body].concat()
}

/// A GNU tar archive of these paths and contents.
pub fn archive(members: &[(&str, &[u8])]) -> Vec<u8> {
    append(tar::Builder::new(Vec::new()), members)
}

fn append(mut builder: tar::Builder<Vec<u8>>, members: &[(&str, &[u8])]) -> Vec<u8> {
    for &(path, content) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        builder.append_data(&mut header, path, content).expect("memory takes any write");
    }
    builder.into_inner().expect("memory takes any write")
}

/// One of each kind of DDS file.
pub fn dds_files() -> Vec<Vec<u8>> {
    vec![
        dds([5, 3, 3], four_cc(b"DXT1"), &counting(32)),
        dds([4, 4, 1], four_cc(b"DXT3"), &counting(16)),
        dds([8, 2, 2], four_cc(b"DXT5"), &counting(48)),
        dds([3, 2, 2], [0x41, 0, 16, 0xF00, 0xF0, 0xF, 0xF000], &counting(14)),
        dds([2, 2, 1], [0x2_0001, 0, 16, 0xFF, 0, 0, 0xFF00], &counting(8)),
        dds([2, 2, 1], [0x20, 0, 8, 0, 0, 0, 0], &counting(1028)),
        dx10([2, 2, 2], [28, 3, 0, 1, 0], &counting(20)),
    ]
}

/// One of each kind of BMP file.
pub fn bmp_files() -> Vec<Vec<u8>> {
    let palette = [0xFF_0000, 0xFF00, 0xFF, 0xFF_FFFF];
    vec![
        bmp([9, 2], 1, 0, &palette[..2], &counting(8)),
        bmp([4, -2], 8, 0, &palette, &counting(8)),
        bmp([5, 3], 8, 1, &palette, &[2, 1, 0, 3, 1, 2, 3, 0, 0, 0, 0, 2, 1, 1, 2, 3, 0, 1]),
        bmp([6, 2], 4, 2, &palette, &[3, 0x12, 0, 3, 0x32, 0x10, 0, 0, 0, 1]),
        bmp([2, 2], 16, 3, &[0xF800, 0x7E0, 0x1F], &counting(8)),
        bmp([4, 1], 24, 0, &[], &counting(12)),
        bmp([1, 2], 32, 0, &[], &counting(8)),
    ]
}

/// One TEX file of each format.
pub fn tex_files() -> Vec<Vec<u8>> {
    vec![
        tex(0x8302, [4, 6], 16, &[], &counting(48)),
        tex(0x0001, [2, 3], 16, &[], &counting(12)),
        tex(0x8200, [2, 3], 32, &[], &counting(24)),
        tex(0x8306, [4, 6], 8, &[0xFF, 0xFF00], &counting(24)),
    ]
}

/// One of each kind of TGA file.
pub fn tga_files() -> Vec<Vec<u8>> {
    vec![
        tga(2, [3, 2], [24, 0], None, &counting(18)),
        tga(2, [2, 2], [16, 0x31], None, &counting(8)),
        tga(10, [3, 2], [32, 0x28], None, &[0x83, 1, 2, 3, 4, 1, 5, 6, 7, 8, 9, 10, 11, 12]),
        tga(3, [2, 2], [16, 8], None, &counting(8)),
        tga(11, [4, 2], [8, 0x10], None, &[0x85, 9, 1, 7, 8]),
        tga(1, [2, 1], [16, 0], Some((300, 16, &counting(4))), &[44, 1, 45, 1]),
        tga(9, [4, 1], [8, 0], Some((1, 24, &counting(6))), &[0x82, 1, 0, 2]),
    ]
}

/// One of each kind of PCX file.
pub fn pcx_files() -> Vec<Vec<u8>> {
    vec![
        pcx([9, 2], [1, 1, 2], &[], &[0x55, 0x80, 0xC2, 0xFF]),
        pcx([8, 1], [1, 4, 2], &counting(48), &[0x55, 0, 0x33, 0, 0xC4, 0x0F]),
        pcx([3, 2], [4, 1, 2], &counting(48), &[0x12, 0x30, 0xC2, 0xEE]),
        pcx([3, 1], [8, 1, 4], &[], &[&[0xC2, 5, 6, 0, 12], &counting(768)[..]].concat()),
        pcx([2, 2], [8, 3, 2], &[], &[1, 2, 0xC7, 0xC8, 3, 4, 5]),
        pcx([1, 1], [8, 4, 2], &[], &[1, 0, 2, 0, 3, 0, 4, 0]),
    ]
}

/// Archives with short, GNU and pax names.
pub fn archives() -> Vec<Vec<u8>> {
    let image = &bmp_files()[0][..];
    let mut pax = tar::Builder::new(Vec::new());
    pax.append_pax_extensions([("path", &b"walls/Brick.bmp"[..])]).expect("memory takes any write");
    vec![
        archive(&[("a.bmp", image), ("notes.txt", b"")]),
        archive(&[(&format!("{}.bmp", "long".repeat(30)), image)]),
        append(pax, &[("short.bmp", image)]),
    ]
}
