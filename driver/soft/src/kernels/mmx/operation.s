# multiply(out, first, second, count) and add(out, first, second, count), from the last pair down.
#
#   result = first * second / 255, or first + second up to 255

    save_registers 0
    mov edi, [ebp + 20]
    mov esi, [ebp + 24]
    mov edx, [ebp + 28]
    mov ecx, [ebp + 32]
    pxor mm7, mm7
    pcmpeqw mm6, mm6
    psrlw mm6, 15
    psllw mm6, 7

.Loperation{id}_pair:
    movq mm0, [esi + 4 * ecx - 8]
  .if {multiplies}
    movq mm2, [edx + 4 * ecx - 8]
    movq mm1, mm0
    punpcklbw mm0, mm7
    movq mm3, mm2
    punpcklbw mm2, mm7
    punpckhbw mm1, mm7
    pmullw mm0, mm2
    punpckhbw mm3, mm7
    pmullw mm1, mm3
    over_255
  .else
    paddusb mm0, [edx + 4 * ecx - 8]
  .endif
    movq [edi + 4 * ecx - 8], mm0
    sub ecx, 2
    jnz .Loperation{id}_pair
    finish
