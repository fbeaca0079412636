# fade(spans, fades, colors, fog), two pixels at a time.
#
#   result = (4 * (color - fog) * visibility / 65536 + 2 * fog + 1) / 2
#
# Alpha's lane has the greatest visibility and no step, which leaves it as it is.
#
#   esi, ebx  the span, and its fade             edi, ecx  the end of its colours, and the count
#   mm7, mm6  the visibility of the two pixels     mm5       its step
#   mm4       the fog                              mm3       2 * fog + 1
#   mm2       zero

.set KEEP_ALPHA, 0
.set NOT_ALPHA, 8
.set LAST_SPAN, 16

    save_registers 24
    pxor mm2, mm2
    pcmpeqw mm0, mm0
    movd mm4, dword ptr [ebp + 32]
    punpcklbw mm4, mm2
    movq mm3, mm4
    paddw mm3, mm4
    psubw mm3, mm0
    movq mm1, mm0
    psrlq mm1, 16
    movq [esp + NOT_ALPHA], mm1
    psrlw mm0, 1
    psllq mm0, 48
    movq [esp + KEEP_ALPHA], mm0
    mov eax, [ebp + 20]
    mov esi, [eax + {list_first}]
    mov eax, [eax + {list_end}]
    mov [esp + LAST_SPAN], eax
    mov ebx, [ebp + 24]

.Lfade_span:
    mov eax, [ebx + {fade_visibility}]
    mov edx, [ebx + {fade_step}]
    top_half mm7, eax
    add eax, edx
    lea edx, [2 * edx + 0x8000]
    top_half mm6, eax
    top_half mm5, edx
    por mm7, [esp + KEEP_ALPHA]
    por mm6, [esp + KEEP_ALPHA]
    pand mm5, [esp + NOT_ALPHA]
    movzx ecx, word ptr [esi + {span_length}]
    movzx edi, word ptr [esi + {span_slot}]
    add edi, ecx
    shl edi, 2
    add edi, [ebp + 28]
    neg ecx

.Lfade_pair:
    movq mm0, [edi + 4 * ecx]
    movq mm1, mm0
    punpcklbw mm0, mm2
    punpckhbw mm1, mm2
    psubw mm0, mm4
    psubw mm1, mm4
    psllw mm0, 2
    psllw mm1, 2
    pmulhw mm0, mm7
    pmulhw mm1, mm6
    paddsw mm7, mm5
    paddsw mm6, mm5
    paddw mm0, mm3
    paddw mm1, mm3
    psraw mm0, 1
    psraw mm1, 1
    packuswb mm0, mm1
    movq [edi + 4 * ecx], mm0
    add ecx, 2
    jl .Lfade_pair

    add esi, {span_size}
    add ebx, {fade_size}
    cmp esi, [esp + LAST_SPAN]
    jne .Lfade_span
    finish
