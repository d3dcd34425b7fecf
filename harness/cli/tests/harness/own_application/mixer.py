"""The model of mixer.c, in double precision."""

import sys


def main() -> None:
    assert next(sys.stdin).strip() == "a,b,c,d,e,f,g,h,i,j,k,l,m,n,o,p"
    print("frame,output,value")
    smooth = 0.0
    peak = 0
    for frame, line in enumerate(sys.stdin):
        total = sum(place * int(code) for place, code in enumerate(line.split(","), start=1))
        smooth = (smooth + total) / 2
        peak = max(peak, total)
        print(f"{frame},sum,{total}\n{frame},smooth,{smooth}\n{frame},peak,{peak}")


if __name__ == "__main__":
    main()
