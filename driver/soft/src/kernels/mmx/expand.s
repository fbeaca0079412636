# expand(colors, pixels, count), four pixels with {green} bits of green at a time.
#
#   channel = field * 8.25 for five bits and field * 4.0625 for six, which repeats its top bits
#
# Four pixels that are the same as the four before, as in any plain background, are not worked out
# again.
#
#   edi, esi  the ends of the colours and the pixels     ecx  counts up to 0
#   eax, edx  the last four pixels                       mm0, mm1  their colours

.macro set_lanes lanes, value
    mov eax, \value * 0x10001
    movd \lanes, eax
    punpckldq \lanes, \lanes
.endm

    save_registers 0
    set_lanes mm7, 0x7C00
    set_lanes mm6, 528
    set_lanes mm5, 0xFF00
  .if {green} == 5
    set_lanes mm4, 0x03E0
    set_lanes mm3, 16896
  .else
    set_lanes mm4, 0x07E0
    set_lanes mm3, 8320
  .endif
    mov edi, [ebp + 20]
    mov esi, [ebp + 24]
    mov ecx, [ebp + 28]
    lea edi, [edi + 4 * ecx]
    lea esi, [esi + 2 * ecx]
    neg ecx

.Lexpand{id}_new:
    movq mm0, [esi + 2 * ecx]
    mov eax, [esi + 2 * ecx]
    mov edx, [esi + 2 * ecx + 4]
    movq mm1, mm0
    movq mm2, mm0
    psllw mm0, 10
    pand mm1, mm4
  .if {green} == 6
    psrlw mm2, 1
  .endif
    pmulhw mm1, mm3
    pand mm0, mm7
    pmulhw mm0, mm6
    pand mm2, mm7
    pmulhw mm2, mm6
    psllw mm1, 8
    por mm0, mm1
    por mm2, mm5
    movq mm1, mm0
    punpcklwd mm0, mm2
    punpckhwd mm1, mm2
.Lexpand{id}_store:
    movq [edi + 4 * ecx], mm0
    movq [edi + 4 * ecx + 8], mm1
    add ecx, 4
    jz .Lexpand{id}_done
    cmp eax, [esi + 2 * ecx]
    jne .Lexpand{id}_new
    cmp edx, [esi + 2 * ecx + 4]
    je .Lexpand{id}_store
    jmp .Lexpand{id}_new

.Lexpand{id}_done:
    finish

.purgem set_lanes
