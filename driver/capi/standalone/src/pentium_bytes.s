# memcpy, memmove, memset and memcmp for a Pentium, in Intel syntax. The kernel includes this file too.
#
# Most calls move one structure, so the way in matters more than the loop. Up to 16 bytes take a few
# plain moves, which may overlap each other. Anything longer takes REP, which needs 13 cycles to
# start and then moves an aligned word in each. The ragged end is one more overlapping word.
#
# The symbols are local. Whoever wants them seen outside the object file says so.

.pushsection .text.pentium_bytes, "ax"

# memcpy(to, from, count) returns to.
.p2align 4, 0xCC
memcpy:
    mov ecx, [esp + 12]
    mov eax, [esp + 4]
    mov edx, [esp + 8]
    cmp ecx, 16
    jbe .Lcopy_short
    push esi
    push edi
    mov esi, edx
    mov edi, eax
    mov edx, [edx + ecx - 4]
    mov [eax + ecx - 4], edx
    test al, 3
    jnz .Lcopy_head
.Lcopy_words:
    shr ecx, 2
    rep movsd
    pop edi
    pop esi
    ret
.Lcopy_head:                        # One word, then on from the next aligned address.
    mov edx, [esi]
    mov [edi], edx
    mov edx, eax
    or edx, -4                      # Minus the bytes up to that address.
    sub esi, edx
    sub edi, edx
    add ecx, edx
    jmp .Lcopy_words
.Lcopy_short:
    push ebx
    cmp ecx, 4
    jb .Lcopy_bytes
    mov ebx, [edx]
    mov [eax], ebx
    mov ebx, [edx + ecx - 4]
    mov [eax + ecx - 4], ebx
    cmp ecx, 8
    jbe .Lcopied
    mov ebx, [edx + 4]
    mov [eax + 4], ebx
    mov ebx, [edx + ecx - 8]
    mov [eax + ecx - 8], ebx
.Lcopied:
    pop ebx
    ret
.Lcopy_bytes:
    dec ecx
    js .Lcopied
    mov bl, [edx + ecx]
    mov [eax + ecx], bl
    jmp .Lcopy_bytes

# memmove(to, from, count) returns to.
.p2align 4, 0xCC
memmove:
    mov ecx, [esp + 12]
    mov eax, [esp + 4]
    sub eax, [esp + 8]
    cmp eax, ecx
    jb .Lmove_from_the_end          # `to` lies inside the source.
    neg eax
    cmp eax, ecx
    jae memcpy
    push esi
    push edi
    mov edi, [esp + 12]
    mov esi, [esp + 16]
    mov eax, edi
    mov edx, ecx
    shr ecx, 2
    rep movsd
    mov ecx, edx
    and ecx, 3
    rep movsb
    pop edi
    pop esi
    ret
.Lmove_from_the_end:                # By a loop, so that a fault never finds the direction flag set.
    push ebx
    mov eax, [esp + 8]
    mov edx, [esp + 12]
    sub ecx, 4
    jb .Lmove_last_bytes
.Lmove_word:
    mov ebx, [edx + ecx]
    mov [eax + ecx], ebx
    sub ecx, 4
    jae .Lmove_word
.Lmove_last_bytes:
    add ecx, 4
    jmp .Lcopy_bytes                # Which also goes downwards.

# memset(to, byte, count) returns to.
.p2align 4, 0xCC
memset:
    movzx eax, byte ptr [esp + 8]
    mov ecx, [esp + 12]
    mov edx, [esp + 4]
    cmp ecx, 4
    jb .Lset_bytes
    imul eax, eax, 0x01010101
    mov [edx], eax
    mov [edx + ecx - 4], eax
    cmp ecx, 16
    ja .Lset_words
    cmp ecx, 8
    jbe .Lset
    mov [edx + 4], eax
    mov [edx + ecx - 8], eax
.Lset:
    mov eax, edx
    ret
.Lset_words:                        # The aligned ones between the first word and the last.
    push edi
    lea edi, [edx + 4]
    add ecx, edx
    and edi, -4
    sub ecx, edi
    shr ecx, 2
    rep stosd
    pop edi
    mov eax, edx
    ret
.Lset_bytes:
    dec ecx
    js .Lset
    mov [edx + ecx], al
    jmp .Lset_bytes

# memcmp(first, second, count) returns the difference of the first bytes that differ.
.p2align 4, 0xCC
bcmp:
memcmp:
    push esi
    mov ecx, [esp + 16]
    mov esi, [esp + 8]
    mov edx, [esp + 12]
    lea esi, [esi + ecx - 4]        # Each points at its last word, and ecx counts up to it.
    lea edx, [edx + ecx - 4]
    neg ecx
    add ecx, 4
    jg .Lcompare_bytes
.Lcompare_word:
    mov eax, [esi + ecx]
    cmp eax, [edx + ecx]
    jne .Lcompare_bytes
    add ecx, 4
    jle .Lcompare_word
.Lcompare_bytes:
    xor eax, eax
    cmp ecx, 4
    je .Lcompared
    mov al, [esi + ecx]
    sub al, [edx + ecx]
    lea ecx, [ecx + 1]
    je .Lcompare_bytes
    sbb ah, ah                      # The borrow is the sign of the difference.
    cwde
.Lcompared:
    pop esi
    ret

.popsection
