# light(spans, shades, colors, unused), two pixels at a time.
#
#   result = ramp / 128, or if it multiplies
#   result = ((color * 257 / 2) * ramp / 65536 + 16) / 64
#
# The quarter that 16 adds makes white leave the darkest texels as they are too.
#
#   esi, ebx  the span, and the end of the list   edi, ecx  the end of its colours, and the count
#   mm7, mm6  the ramps at the two pixels         mm5       their step

    save_registers 40
    mov eax, [ebp + 24]
    split_shades
    step_by 1
    movq mm5, mm0
  .if {multiplies}
    movd mm4, dword ptr [ebp + 32]
    punpckldq mm4, mm4
    pcmpeqw mm3, mm3
    psrlw mm3, 15
    psllw mm3, 4
  .endif
    mov eax, [ebp + 20]
    mov esi, [eax + {list_first}]
    mov ebx, [eax + {list_end}]
    mov edx, [ebp + 28]

.Llight{id}_span:
    shades_at mm7
    movzx edi, word ptr [esi + {span_slot}]
    movzx ecx, word ptr [esi + {span_length}]
    movq mm6, mm7
    add edi, ecx
    paddsw mm6, [esp + DX_WHOLE]
    lea edi, [edx + 4 * edi]
    neg ecx

.Llight{id}_pair:
  .if {multiplies}
    movq mm0, [edi + 4 * ecx]
    por mm0, mm4
    movq mm1, mm0
    punpcklbw mm0, mm0
    punpckhbw mm1, mm1
    psrlw mm0, 1
    psrlw mm1, 1
    pmulhw mm0, mm7
    pmulhw mm1, mm6
    paddsw mm7, mm5
    paddsw mm6, mm5
    paddw mm0, mm3
    paddw mm1, mm3
    psraw mm0, 6
    psraw mm1, 6
  .else
    movq mm0, mm7
    movq mm1, mm6
    psraw mm0, 7
    paddsw mm7, mm5
    psraw mm1, 7
    paddsw mm6, mm5
  .endif
    packuswb mm0, mm1
    movq [edi + 4 * ecx], mm0
    add ecx, 2
    jl .Llight{id}_pair

    add esi, {span_size}
    cmp esi, ebx
    jne .Llight{id}_span
    finish
