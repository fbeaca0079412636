# pack(spans, shades, colors, patterns, extras), four pixels at a time, with a channel in each register.
#
#   channel = ramp, or color * gain, or (color * 257 / 2) * ramp / 65536
#   field   = the top bits of channel + threshold, which has {fraction} fraction bits
#
#   esi       the span                         ebx       the patterns
#   edi, edx  the ends of its target and its colours
#   ecx       counts up to 0                   mm3, mm4  the thresholds of red and blue, and of green
#   mm5 to mm7  the ramps of blue, green and red; without light, the two gains and zero
#
# In the full mode, channels become whole numbers for `extras.s`, and the thresholds are in the frame.

.macro place channel, bits, position
    psrlw \channel, {fraction} + 8 - \bits
  .if \position
    psllw \channel, \position
  .endif
.endm

    save_registers FRAME
  .if {has_light} || {full}
    mov eax, 0x03020100
    movd mm5, eax
    pxor mm4, mm4
    punpcklbw mm5, mm4
  .endif
  .if {has_light}
    mov eax, [ebp + 24]
    split_shades
    step_by 2
    .if {full}
    movq mm2, mm0
    movq mm3, mm1
    punpckhwd mm2, mm2
    punpckhwd mm3, mm3
    punpckhdq mm2, mm2
    punpckhdq mm3, mm3
    pmullw mm3, mm5
    movq [esp + STEPS + 24], mm2
    movq [esp + OFFSETS + 24], mm3
    .endif
    spread mm0, mm2, mm3
    movq [esp + STEPS], mm0
    movq [esp + STEPS + 8], mm2
    movq [esp + STEPS + 16], mm3
    spread mm1, mm2, mm3
    pmullw mm1, mm5
    pmullw mm2, mm5
    pmullw mm3, mm5
    movq [esp + OFFSETS], mm1
    movq [esp + OFFSETS + 8], mm2
    movq [esp + OFFSETS + 16], mm3
  .endif
    mov ebx, [ebp + 32]
  .if {full}
    movq [esp + LANE_NUMBERS], mm5
    prepare_extras
  .elseif {dithers} && !{has_light}
    movq mm5, [ebx + {gains}]
    movq mm6, [ebx + {gains} + 8]
    pxor mm7, mm7
  .endif
    mov eax, [ebp + 20]
    mov esi, [eax + {list_first}]
    mov eax, [eax + {list_end}]
    mov [esp + LAST_SPAN], eax

.Lpack{id}_span:
  .if {has_light}
    shades_at mm5
    .if {full}
    movq mm3, mm5
    punpckhwd mm3, mm3
    punpckhdq mm3, mm3
    paddw mm3, [esp + OFFSETS + 24]
    movq [esp + LIGHT_ALPHA], mm3
    .endif
    spread mm5, mm6, mm7
    paddw mm5, [esp + OFFSETS]
    paddw mm6, [esp + OFFSETS + 8]
    paddw mm7, [esp + OFFSETS + 16]
  .endif
  .if {dithers}
    # The product has 4 * (x % 4) + y % 4 at bit 16.
    mov eax, [esi + {span_x_y}]
    and eax, 0x30003
    imul eax, eax, 0x40001
    shr eax, 12
    movq mm3, [ebx + eax + {thresholds}]
    movq mm4, [ebx + eax + {thresholds} + 8]
  .endif
  .if {full}
    movq [esp + THRESHOLDS], mm3
    movq [esp + THRESHOLDS + 8], mm4
    start_fade
  .endif
    movzx ecx, word ptr [esi + {span_length}]
    mov edi, [esi + {span_target}]
    lea edi, [edi + 2 * ecx]
  .if {has_colors}
    movzx edx, word ptr [esi + {span_slot}]
    add edx, ecx
    shl edx, 2
    add edx, [ebp + 28]
  .endif
    neg ecx

.Lpack{id}_four:
  .if {has_colors}
    # Two rounds of interleaving leave the blues and the greens in mm0, and the reds in mm2.
    movq mm0, [edx + 4 * ecx]
    movq mm1, mm0
    punpcklbw mm0, [edx + 4 * ecx + 8]
    punpckhbw mm1, [edx + 4 * ecx + 8]
    movq mm2, mm0
    punpcklbw mm0, mm1
    punpckhbw mm2, mm1
    movq mm1, mm0
    .if {full} && !{has_light}
    punpcklbw mm0, [esp + ZERO]
    punpckhbw mm1, [esp + ZERO]
    punpcklbw mm2, [esp + ZERO]
    .elseif {dithers} && !{has_light}
    punpcklbw mm0, mm7
    punpckhbw mm1, mm7
    punpcklbw mm2, mm7
    pmullw mm0, mm5
    pmullw mm1, mm6
    pmullw mm2, mm5
    .else
    punpcklbw mm0, mm0
    punpckhbw mm1, mm1
    punpcklbw mm2, mm2
    .endif
    .if {has_light}
    psrlw mm0, 1
    psrlw mm1, 1
    pmulhw mm0, mm5
    psrlw mm2, 1
    pmulhw mm1, mm6
    pmulhw mm2, mm7
    .endif
  .else
    movq mm0, mm5
    movq mm1, mm6
    movq mm2, mm7
  .endif
  .if {has_light}
    paddw mm5, [esp + STEPS]
    paddw mm6, [esp + STEPS + 8]
    paddw mm7, [esp + STEPS + 16]
  .endif
  .if {full}
    .if {has_light}
    psrlw mm0, 7 - {has_colors}
    psrlw mm1, 7 - {has_colors}
    psrlw mm2, 7 - {has_colors}
    .endif
    apply_fog
    cmp dword ptr [esp + MERGE], 0
    jne .Lpack{id}_blend
.Lpack{id}_blended:
    pmullw mm0, [ebx + {gains}]
    pmullw mm1, [ebx + {gains} + 8]
    pmullw mm2, [ebx + {gains}]
    paddw mm0, [esp + THRESHOLDS]
    paddw mm1, [esp + THRESHOLDS + 8]
    paddw mm2, [esp + THRESHOLDS]
  .elseif {dithers}
    paddw mm0, mm3
    paddw mm1, mm4
    paddw mm2, mm3
  .endif
    place mm0, 5, BLUE_PLACE
    place mm1, {green}, 5
    place mm2, 5, RED_PLACE
    por mm0, mm1
    por mm0, mm2
    add ecx, 4
    jg .Lpack{id}_fewer
    movq [edi + 2 * ecx - 8], mm0
    jl .Lpack{id}_four
    jmp .Lpack{id}_next

# ecx is how many of the four are beyond the span.
.Lpack{id}_fewer:
    cmp ecx, 2
    jg .Lpack{id}_last
    movd dword ptr [edi + 2 * ecx - 8], mm0
    je .Lpack{id}_next
    psrlq mm0, 32
.Lpack{id}_last:
    movd eax, mm0
    mov [edi - 2], ax
.Lpack{id}_next:
    add esi, {span_size}
    cmp esi, [esp + LAST_SPAN]
    jne .Lpack{id}_span
    finish

  .if {full}
    blend_out_of_line
  .endif

.irp name, place, set_lanes, copy_byte, prepare_extras, start_fade, apply_fog, stored_field, each_channel
.purgem \name
.endr
.irp name, multiply_channel, over_channel, add_channel, find_weight, blend_out_of_line
.purgem \name
.endr
