# Macros for every kernel.
# Not all of them use {id}, {list_first}, {list_end}, {span_slot}, {span_length}, {span_target} and
# {span_size}, which must be named somewhere.

# Saves registers, and makes an aligned frame. The arguments start at ebp + 20.
.macro save_registers bytes
    push ebp
    push ebx
    push esi
    push edi
    mov ebp, esp
    sub esp, \bytes
    and esp, -8
.endm

.macro finish
    emms
    mov esp, ebp
    pop edi
    pop esi
    pop ebx
    pop ebp
    ret
.endm

# The start of a frame that holds shades. Each slope is `whole * 65536 + fraction`, both signed.
.set ORIGIN, 0
.set DX_WHOLE, 8
.set DX_FRACTION, 16
.set DY_WHOLE, 24
.set DY_FRACTION, 32
.set AFTER_SHADES, 40

# The low halves of four words at eax + offset go to mm0, and their high halves to mm1.
.macro split_halves offset
    movq mm0, [eax + \offset]
    movq mm2, mm0
    punpcklwd mm0, [eax + \offset + 8]
    punpckhwd mm2, [eax + \offset + 8]
    movq mm1, mm0
    punpcklwd mm0, mm2
    punpckhwd mm1, mm2
.endm

# Puts the shades at eax in the frame. It leaves the slope along x in mm1 and mm0.
.macro split_shades
    split_halves {shades_origin}
    movq [esp + ORIGIN], mm1
    split_halves {shades_dy}
    movq [esp + DY_FRACTION], mm0
    psrlw mm0, 15
    paddw mm1, mm0
    movq [esp + DY_WHOLE], mm1
    split_halves {shades_dx}
    movq [esp + DX_FRACTION], mm0
    movq mm2, mm0
    psrlw mm2, 15
    paddw mm1, mm2
    movq [esp + DX_WHOLE], mm1
.endm

# After split_shades: mm0 = the slope times 2^log2, rounded.
.macro step_by log2
    psraw mm0, 15 - \log2
    pcmpeqw mm2, mm2
    psubw mm0, mm2
    psraw mm0, 1
    movq mm2, mm1
    psllw mm2, \log2
    paddw mm0, mm2
.endm

# result = origin + x * dx + y * dy, at the span that esi points to. It uses mm0 to mm2.
.macro shades_at result
    movd mm0, dword ptr [esi + {span_x_y}]
    punpcklwd mm0, mm0
    movq mm1, mm0
    punpckldq mm0, mm0
    punpckhdq mm1, mm1
    movq \result, mm0
    movq mm2, mm1
    pmullw \result, [esp + DX_WHOLE]
    pmulhw mm0, [esp + DX_FRACTION]
    pmullw mm2, [esp + DY_WHOLE]
    pmulhw mm1, [esp + DY_FRACTION]
    paddw \result, [esp + ORIGIN]
    paddw mm0, mm2
    paddw \result, mm1
    paddw \result, mm0
.endm

# Copies each of the first three lanes of `blue` into all the lanes of a register.
.macro spread blue, green, red
    movq \red, \blue
    punpcklwd \blue, \blue
    punpckhwd \red, \red
    movq \green, \blue
    punpckldq \blue, \blue
    punpckhdq \green, \green
    punpckldq \red, \red
.endm

# From a ramp's value in a register to its top half in every lane.
.macro top_half lanes, value
    movd \lanes, \value
    punpcklwd \lanes, \lanes
    punpckhdq \lanes, \lanes
.endm

# Divides the lanes of mm0 and mm1 by 255, to the nearest, and packs them into mm0. With n = lane +
# 128, which mm6 holds, that is (n + (n >> 8)) >> 8. It uses mm2 and mm3.
.macro over_255
    paddw mm0, mm6
    paddw mm1, mm6
    movq mm2, mm0
    psrlw mm0, 8
    movq mm3, mm1
    psrlw mm1, 8
    paddw mm0, mm2
    paddw mm1, mm3
    psrlw mm0, 8
    psrlw mm1, 8
    packuswb mm0, mm1
.endm
