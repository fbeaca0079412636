# mix(out, from, to, by, count), from the last pair down.
#
#   result = (from * 255 + (to - from) * by's alpha) / 255

.set FULL, 0

    save_registers 8
    mov edi, [ebp + 20]
    mov esi, [ebp + 24]
    mov edx, [ebp + 28]
    mov ebx, [ebp + 32]
    mov ecx, [ebp + 36]
    pxor mm7, mm7
    pcmpeqw mm6, mm6
    psrlw mm6, 8
    movq [esp + FULL], mm6
    psrlw mm6, 7
    psllw mm6, 7

.Lmix_pair:
    movq mm4, [ebx + 4 * ecx - 8]
    movq mm0, [edx + 4 * ecx - 8]
    psrld mm4, 24
    movq mm2, [esi + 4 * ecx - 8]
    packssdw mm4, mm4
    movq mm1, mm0
    punpcklwd mm4, mm4
    movq mm3, mm2
    punpcklbw mm0, mm7
    movq mm5, mm4
    punpcklbw mm2, mm7
    punpckhbw mm1, mm7
    psubw mm0, mm2
    punpckhbw mm3, mm7
    pmullw mm2, [esp + FULL]
    punpckldq mm4, mm4
    psubw mm1, mm3
    pmullw mm3, [esp + FULL]
    punpckhdq mm5, mm5
    pmullw mm0, mm4
    pmullw mm1, mm5
    paddw mm0, mm2
    paddw mm1, mm3
    over_255
    movq [edi + 4 * ecx - 8], mm0
    sub ecx, 2
    jnz .Lmix_pair
    finish
