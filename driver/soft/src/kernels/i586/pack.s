# pack(spans, shades, colors, patterns, extras), with the arithmetic of `portable::pack`.
#
# A channel is kept at the top of a register, where `shld` moves its field into the pixel.
#
#   edi  the next pixel     esi  the next colour, or without colours the dither
#   ebx, ecx, ebp  the ramps of blue, green and red
#
# In the full mode the ramps are in the frame, and ebx, ecx and edx are blue, green and red.

.set STEPS, 0
.set RAMPS, 16
.set DITHER, 32
.set END, 36
.set SPAN, 40
.set LAST_SPAN, 44
.set FADE, 48
.set VISIBILITY, 52
.set FADE_STEP, 56
.set MERGE, 60
.set VARIANT, 64
.set UNUSED, 68
.set TABLE, 72
.set STORED, 76
.set GREEN_THRESHOLD, 80
.set GAINS, 84
.set BIASES, 92
.set FOG, 100
.set FOG_START, 112
.set FRAME, 124
.set SPANS, FRAME + 20
.set SHADES, SPANS + 4
.set COLORS, SPANS + 8
.set PATTERNS, SPANS + 12
.set EXTRAS, SPANS + 16

# `portable::as_factor`. It uses edi.
.macro as_factor value
    mov edi, \value
    sar \value, 7
    sar edi, 15
    add \value, edi
.endm

.macro scale value
  .if {has_colors}
    as_factor \value
  .else
    add \value, \value
  .endif
.endm

# The ramp of a channel at column eax of row edx, from the shades at esi.
.macro start_ramp ramp, channel
    mov \ramp, [esi + {shades_dx} + 4 * \channel]
    mov edi, [esi + {shades_dy} + 4 * \channel]
    imul \ramp, eax
    imul edi, edx
    add \ramp, [esi + {shades_origin} + 4 * \channel]
    add \ramp, edi
    scale \ramp
.endm

# result = a channel of this pixel, plus the threshold for five bits if it has five.
.macro shaded result, ramp, channel, bits
  .if {has_colors}
    movzx \result, byte ptr [esi + \channel]
    imul \result, \ramp
    .if {dithers} && \bits == 5
    add \result, [esp + DITHER]
    .elseif {dithers}
    add \result, [esp + GREEN_THRESHOLD]
    .endif
  .elseif {dithers} && \bits == 5
    lea \result, [\ramp + esi]
  .elseif {dithers}
    mov \result, esi
    shr \result, 1
    and \result, 0x03000000
    add \result, \ramp
  .else
    mov \result, \ramp
  .endif
.endm

.macro append ramp, channel, bits
  .if {has_colors} || {dithers}
    shaded edx, \ramp, \channel, \bits
    shld eax, edx, \bits
  .else
    shld eax, \ramp, \bits
  .endif
.endm

.macro lit_pixel high, high_channel, low, low_channel
  .if {has_colors} && {dithers} && {green} == 6
    mov eax, [esp + DITHER]
    shr eax, 1
    and eax, 0x03000000
    mov [esp + GREEN_THRESHOLD], eax
  .endif
    shaded eax, \high, \high_channel, 5
    shr eax, 27
    append ecx, 1, {green}
    append \low, \low_channel, 5
    add ebx, [esp + STEPS]
    add ecx, [esp + STEPS + 4]
    add ebp, [esp + STEPS + 8]
  .if {dithers} && {has_colors}
    rol dword ptr [esp + DITHER], 8
  .elseif {dithers}
    rol esi, 8
  .endif
.endm

.macro each_channel action
    \action ebx, bl, 0
    \action ecx, cl, 1
    \action edx, dl, 2
.endm

.macro step_ramp channel
    mov eax, [esp + STEPS + 4 * \channel]
    add [esp + RAMPS + 4 * \channel], eax
.endm

.macro light_channel value, low, channel
  .if {has_colors}
    movzx \value, byte ptr [esi + \channel]
    .if {has_light}
    imul \value, [esp + RAMPS + 4 * \channel]
    shr \value, 24
    .endif
  .else
    movzx \value, byte ptr [esp + RAMPS + 4 * \channel + 3]
  .endif
  .if {has_light}
    step_ramp \channel
  .endif
.endm

# value = ((value - fog) * ebp + 256 * fog + 128) / 256
.macro fog_channel value, low, channel
    sub \value, [esp + FOG + 4 * \channel]
    imul \value, ebp
    add \value, [esp + FOG_START + 4 * \channel]
    shr \value, 8
.endm

# value = (value ^ ebp) * (stored + 1) / 256
.macro multiply_channel value, low, channel
    movzx eax, byte ptr [esp + STORED + \channel]
    xor \value, ebp
    inc eax
    imul \value, eax
    shr \value, 8
.endm

# value = ((value - stored) * ebp + 128) / 256 + stored
.macro over_channel value, low, channel
    movzx eax, byte ptr [esp + STORED + \channel]
    sub \value, eax
    imul \value, ebp
    sub \value, -128
    sar \value, 8
    add \value, eax
.endm

# value = (value * ebp + 128) / 256 + stored, up to 255
.macro add_channel value, low, channel
    imul \value, ebp
    sub \value, -128
    shr \value, 8
    add \low, [esp + STORED + \channel]
    sbb al, al
    or \low, al
.endm

.macro prepare_extras
    mov esi, [esp + EXTRAS]
    mov eax, [esi + {extras_fades}]
    mov edx, [esi + {extras_kind}]
    mov [esp + FADE], eax
    mov [esp + MERGE], edx
    mov eax, [esi + {extras_variant}]
    mov edx, [esi + {extras_unused}]
    mov ecx, [esi + {extras_table}]
    mov [esp + VARIANT], eax
    mov [esp + UNUSED], edx
    mov [esp + TABLE], ecx
  .irp channel, 0, 1, 2
    movzx eax, byte ptr [esi + {extras_fog} + \channel]
    mov [esp + FOG + 4 * \channel], eax
    shl eax, 8
    sub eax, -128
    mov [esp + FOG_START + 4 * \channel], eax
  .endr
    # The gains make room for the dither. They are its biases too, if there is one.
    mov esi, [esp + PATTERNS]
    movzx edx, byte ptr [esi + {patterns_dithers}]
    neg edx
  .irp width, 0, 1
    movzx eax, word ptr [esi + {gains} + 8 * \width]
    shl eax, 16
    mov [esp + GAINS + 4 * \width], eax
    and eax, edx
    mov [esp + BIASES + 4 * \width], eax
  .endr
.endm

.macro full_pixel high, low
    each_channel light_channel
    cmp dword ptr [esp + FADE], 0
    je .Lstore{id}_fogged
    movzx ebp, word ptr [esp + VISIBILITY + 2]
    mov eax, [esp + FADE_STEP]
    add [esp + VISIBILITY], eax
    each_channel fog_channel
.Lstore{id}_fogged:
    cmp dword ptr [esp + MERGE], {multiply}
    jae .Lstore{id}_blend
.Lstore{id}_blended:
    mov eax, [esp + DITHER]
    imul ebx, [esp + GAINS]
    imul ecx, [esp + GAINS + 4]
    imul edx, [esp + GAINS]
    rol dword ptr [esp + DITHER], 8
  .if {green} == 6
    mov ebp, eax
    shr ebp, 1
    and ebp, 0x03000000
    add ecx, [esp + BIASES + 4]
    add ecx, ebp
  .endif
    add eax, [esp + BIASES]
  .if {green} == 5
    add ecx, eax
  .endif
    add \low, eax
    add eax, \high
    shr eax, 27
    shld eax, ecx, {green}
    shld eax, \low, 5
.endm

    push ebp
    push ebx
    push esi
    push edi
    sub esp, FRAME
  .if {has_light}
    mov esi, [esp + SHADES]
    .irp channel, 0, 1, 2, 3
      .if {full} || \channel < 3
    mov eax, [esi + {shades_dx} + 4 * \channel]
    scale eax
    mov [esp + STEPS + 4 * \channel], eax
      .endif
    .endr
  .endif
  .if {full}
    prepare_extras
  .endif
    mov eax, [esp + SPANS]
    mov ebp, [eax + {list_first}]
    mov eax, [eax + {list_end}]
    mov [esp + LAST_SPAN], eax

.Lstore{id}_span:
    mov [esp + SPAN], ebp
    movzx eax, word ptr [ebp + {span_x}]
    movzx edx, word ptr [ebp + {span_y}]
    mov esi, [esp + SHADES]
  .if !{full}
    start_ramp ebx, 0
    start_ramp ecx, 1
    start_ramp ebp, 2
  .elseif {has_light}
    .irp channel, 0, 1, 2
    start_ramp ebx, \channel
    mov [esp + RAMPS + 4 * \channel], ebx
    .endr
    cmp dword ptr [esp + MERGE], {multiply}
    jbe .Lstore{id}_lit
    start_ramp ebx, 3
    mov [esp + RAMPS + 12], ebx
.Lstore{id}_lit:
  .endif
  .if {dithers}
    mov esi, [esp + PATTERNS]
    and eax, 3
    and edx, 3
    lea eax, [eax + 4 * edx]
    mov esi, [esi + 4 * eax + {rotating}]
    .if {full} || {has_colors}
    mov [esp + DITHER], esi
    .endif
  .endif
  .if {full}
    mov eax, [esp + FADE]
    test eax, eax
    jz .Lstore{id}_faded
    add dword ptr [esp + FADE], {fade_size}
    mov ebx, [eax + {fade_visibility}]
    mov ecx, [eax + {fade_step}]
    as_factor ebx
    as_factor ecx
    mov [esp + VISIBILITY], ebx
    mov [esp + FADE_STEP], ecx
.Lstore{id}_faded:
  .endif
    mov edx, [esp + SPAN]
    movzx eax, word ptr [edx + {span_length}]
    mov edi, [edx + {span_target}]
    lea eax, [edi + 2 * eax]
    mov [esp + END], eax
  .if {has_colors}
    movzx esi, word ptr [edx + {span_slot}]
    shl esi, 2
    add esi, [esp + COLORS]
  .endif

.Lstore{id}_pixel:
  .if {full} && {red_is_lowest}
    full_pixel ebx, edx
  .elseif {full}
    full_pixel edx, ebx
  .elseif {red_is_lowest}
    lit_pixel ebx, 0, ebp, 2
  .else
    lit_pixel ebp, 2, ebx, 0
  .endif
  .if {has_colors}
    add esi, 4
  .endif
    stosw
    cmp edi, [esp + END]
    jne .Lstore{id}_pixel

    mov ebp, [esp + SPAN]
    add ebp, {span_size}
    cmp ebp, [esp + LAST_SPAN]
    jne .Lstore{id}_span
    add esp, FRAME
    pop edi
    pop esi
    pop ebx
    pop ebp
    ret

  .if {full}
# The flags still say whether the blend multiplies.
.Lstore{id}_blend:
    mov ebp, [esp + TABLE]
    movzx eax, byte ptr [edi]
    mov eax, [ebp + 4 * eax]
    mov [esp + STORED], eax
    movzx eax, byte ptr [edi + 1]
    mov eax, [ebp + 4 * eax + 4 * 256]
    jne .Lstore{id}_by_alpha
    or [esp + STORED], eax
    mov ebp, [esp + VARIANT]
    each_channel multiply_channel
    jmp .Lstore{id}_blended
.Lstore{id}_by_alpha:
    or [esp + STORED], eax
    .if {has_colors}
    mov ebp, [esi]
      .if {has_light}
    or ebp, [esp + UNUSED]
    shr ebp, 24
    imul ebp, [esp + RAMPS + 12]
      .endif
    .else
    mov ebp, [esp + RAMPS + 12]
    .endif
    .if {has_light}
    step_ramp 3
    .endif
    # From 255ths to 256ths.
    shr ebp, 24
    or ebp, [esp + VARIANT]
    imul ebp, ebp, 129
    shr ebp, 7
    cmp dword ptr [esp + MERGE], {over}
    jne .Lstore{id}_add
    each_channel over_channel
    jmp .Lstore{id}_blended
.Lstore{id}_add:
    each_channel add_channel
    jmp .Lstore{id}_blended
  .endif

.irp name, as_factor, scale, start_ramp, shaded, append, lit_pixel, each_channel, step_ramp, light_channel
.purgem \name
.endr
.irp name, fog_channel, multiply_channel, over_channel, add_channel, prepare_extras, full_pixel
.purgem \name
.endr
