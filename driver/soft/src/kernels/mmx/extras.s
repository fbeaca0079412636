# Fog and blending for `pack.s`. Blue, green and red are in mm0 to mm2, with no fraction bits.
# mm3 is free, and mm4 is the visibility of the four pixels, times 128 * 257 / 256.

# For each of blue, green, red and alpha: the ramp's change over 0 to 3 pixels, and over 4.
.set OFFSETS, AFTER_SHADES
.set STEPS, OFFSETS + 32
.set LAST_SPAN, STEPS + 32
.set FADE, LAST_SPAN + 4
.set MERGE, FADE + 4
.set LANE_NUMBERS, MERGE + 8
.set THRESHOLDS, LANE_NUMBERS + 8
.set ZERO, THRESHOLDS + 16
.set ONE, ZERO + 8
.set HALF, ONE + 8
.set TO_256THS, HALF + 8
.set FIELD_MASKS, TO_256THS + 8
.set WIDENING, FIELD_MASKS + 16
.set VARIANT, WIDENING + 16
.set UNUSED, VARIANT + 8
.set LIGHT_ALPHA, UNUSED + 8
.set WEIGHT, LIGHT_ALPHA + 8
.set STORED, WEIGHT + 8
.set FADE_STEP, STORED + 8
.set FOG, FADE_STEP + 8
.set FOG_START, FOG + 24
.set FRAME, FOG_START + 24

.set BLUE_PLACE, {red_is_lowest} * (5 + {green})
.set RED_PLACE, 5 + {green} - BLUE_PLACE

.macro set_lanes place, value
    mov dword ptr [esp + \place], \value * 0x10001
    mov dword ptr [esp + \place + 4], \value * 0x10001
.endm

# Copies the byte at eax + offset into every lane of a place in the frame.
.macro copy_byte place, offset
    movzx edx, byte ptr [eax + \offset]
    imul edx, edx, 0x10001
    mov [esp + \place], edx
    mov [esp + \place + 4], edx
.endm

.macro prepare_extras
    mov eax, [ebp + 36]
    set_lanes ZERO, 0
    set_lanes HALF, 128
    mov edx, [eax + {extras_fades}]
    mov [esp + FADE], edx
    test edx, edx
    jz .Lpack{id}_fog_prepared
    movd mm0, dword ptr [eax + {extras_fog}]
    punpcklbw mm0, [esp + ZERO]
    spread mm0, mm1, mm2
  .irp n, 0, 1, 2
    movq [esp + FOG + 8 * \n], mm\n
    psllw mm\n, 8
    paddw mm\n, [esp + HALF]
    movq [esp + FOG_START + 8 * \n], mm\n
  .endr
.Lpack{id}_fog_prepared:
    mov edx, [eax + {extras_kind}]
    mov [esp + MERGE], edx
    test edx, edx
    jz .Lpack{id}_prepared
    copy_byte VARIANT, {extras_variant}
    copy_byte UNUSED, ({extras_unused}+3)
    set_lanes ONE, 1
    set_lanes TO_256THS, 129
    set_lanes FIELD_MASKS, 0x7C00
    set_lanes (FIELD_MASKS+8), 0x7E00
    set_lanes WIDENING, 528
    set_lanes (WIDENING+8), 520
.Lpack{id}_prepared:
.endm

.macro start_fade
    mov edi, [esp + FADE]
    test edi, edi
    jz .Lpack{id}_fade_started
    mov eax, [edi + {fade_visibility}]
    mov edx, [edi + {fade_step}]
    add dword ptr [esp + FADE], {fade_size}
    mov ecx, eax
    mov edi, edx
    shr ecx, 8
    sar edi, 8
    add eax, ecx
    add edx, edi
    top_half mm4, eax
    lea eax, [edx + 0x8000]
    lea edx, [4 * edx + 0x8000]
    top_half mm3, eax
    top_half mm0, edx
    pmullw mm3, [esp + LANE_NUMBERS]
    movq [esp + FADE_STEP], mm0
    paddw mm4, mm3
.Lpack{id}_fade_started:
.endm

# channel = ((channel - fog) * visibility + 256 * fog + 128) / 256
.macro apply_fog
    cmp dword ptr [esp + FADE], 0
    je .Lpack{id}_fogged
    movq mm3, mm4
    paddw mm4, [esp + FADE_STEP]
    psrlw mm3, 7
  .irp n, 0, 1, 2
    psubw mm\n, [esp + FOG + 8 * \n]
    pmullw mm\n, mm3
  .endr
  .irp n, 0, 1, 2
    paddw mm\n, [esp + FOG_START + 8 * \n]
    psrlw mm\n, 8
  .endr
.Lpack{id}_fogged:
.endm

# mm3 = a field of the stored pixels, moved up to bit 14 and widened to eight bits.
.macro stored_field place, bits
    movq mm3, [esp + STORED]
  .if \place + \bits > 15
    psrlw mm3, 1
  .elseif \place + \bits < 15
    psllw mm3, 15 - \place - \bits
  .endif
    pand mm3, [esp + FIELD_MASKS + 8 * (\bits - 5)]
    pmulhw mm3, [esp + WIDENING + 8 * (\bits - 5)]
.endm

.macro each_channel blend
    stored_field BLUE_PLACE, 5
    \blend mm0
    stored_field 5, {green}
    \blend mm1
    stored_field RED_PLACE, 5
    \blend mm2
.endm

# channel = (channel ^ variant) * (stored + 1) / 256
.macro multiply_channel channel
    pxor \channel, [esp + VARIANT]
    paddw mm3, [esp + ONE]
    pmullw \channel, mm3
    psrlw \channel, 8
.endm

# channel = ((channel - stored) * weight + 256 * stored + 128) / 256
.macro over_channel channel
    psubw \channel, mm3
    psllw mm3, 8
    pmullw \channel, [esp + WEIGHT]
    paddw mm3, [esp + HALF]
    paddw \channel, mm3
    psrlw \channel, 8
.endm

# channel = (channel * weight + 128) / 256 + stored, up to 255
.macro add_channel channel
    pmullw \channel, [esp + WEIGHT]
    paddw \channel, [esp + HALF]
    psrlw \channel, 8
    paddusb \channel, mm3
.endm

# weight = alpha | variant, in 256ths
.macro find_weight
  .if {has_colors}
    movq mm3, [edx + 4 * ecx + 8]
    psrld mm3, 24
    movq [esp + WEIGHT], mm3
    movq mm3, [edx + 4 * ecx]
    psrld mm3, 24
    packssdw mm3, [esp + WEIGHT]
    .if {has_light}
    por mm3, [esp + UNUSED]
    paddw mm3, [esp + ONE]
    paddw mm3, mm3
    pmulhw mm3, [esp + LIGHT_ALPHA]
    .endif
  .else
    movq mm3, [esp + LIGHT_ALPHA]
    psrlw mm3, 7
  .endif
    por mm3, [esp + VARIANT]
    pmullw mm3, [esp + TO_256THS]
    psrlw mm3, 7
    movq [esp + WEIGHT], mm3
  .if {has_light}
    movq mm3, [esp + LIGHT_ALPHA]
    paddw mm3, [esp + STEPS + 24]
    movq [esp + LIGHT_ALPHA], mm3
  .endif
.endm

# It starts at `_blend`, and goes back to `_blended`.
.macro blend_out_of_line
.Lpack{id}_blend:
    cmp ecx, -4
    jg .Lpack{id}_load_fewer
    movq mm3, [edi + 2 * ecx]
    movq [esp + STORED], mm3
.Lpack{id}_loaded:
    cmp dword ptr [esp + MERGE], {multiply}
    jne .Lpack{id}_by_alpha
    each_channel multiply_channel
    jmp .Lpack{id}_blended
.Lpack{id}_by_alpha:
    find_weight
    cmp dword ptr [esp + MERGE], {over}
    jne .Lpack{id}_add
    each_channel over_channel
    jmp .Lpack{id}_blended
.Lpack{id}_add:
    each_channel add_channel
    jmp .Lpack{id}_blended
# Nothing after the span may be read. Its last pixel is the first or the third, or else unused.
.Lpack{id}_load_fewer:
    movzx eax, word ptr [edi - 2]
    mov [esp + STORED], eax
    mov [esp + STORED + 4], eax
    cmp ecx, -1
    je .Lpack{id}_loaded
    mov eax, [edi + 2 * ecx]
    mov [esp + STORED], eax
    jmp .Lpack{id}_loaded
.endm
